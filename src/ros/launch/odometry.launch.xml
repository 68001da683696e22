<launch>
  <let name="map" value=""/>
  <let name="save_folder" value=""/>
  <let name="mode" value="odometry"/>
  <let name="fixed_frame" value="odom"/>
  <include file="$(find-pkg-share mcreg)/launch/node.launch.xml"/>
</launch>
