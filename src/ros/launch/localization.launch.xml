<launch>
  <arg name="map" description="A saved folder, the YAML file of map_server, or a cloud"/>
  <let name="save_folder" value=""/>
  <let name="mode" value="localization"/>
  <let name="fixed_frame" value="map"/>
  <include file="$(find-pkg-share mcreg)/launch/node.launch.xml"/>
</launch>
