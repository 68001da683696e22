<launch>
  <arg name="save_folder" default="" description="Where the map is saved, on request and at shutdown"/>
  <arg name="map" default="" description="A saved folder to go on with"/>
  <let name="mode" value="mapping"/>
  <let name="fixed_frame" value="map"/>
  <include file="$(find-pkg-share mcreg)/launch/node.launch.xml"/>
</launch>
