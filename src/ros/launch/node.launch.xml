<launch>
  <!-- What the three modes share. -->
  <arg name="params_file" default="$(find-pkg-share mcreg)/config/parameters.yaml"/>
  <arg name="use_sim_time" default="false"/>
  <arg name="rviz" default="false" description="Also start RViz"/>
  <arg name="points" default="points" description="A topic of PointCloud2"/>
  <arg name="scan" default="scan" description="A topic of LaserScan"/>
  <arg name="depth" default="depth/image" description="A topic of depth pictures"/>
  <arg name="depth_info" default="depth/camera_info" description="Their CameraInfo"/>
  <arg name="color" default="color/image" description="Colour pictures that are registered to them"/>
  <arg name="imu" default="imu" description="A topic of Imu"/>
  <arg name="wheel_odometry" default="wheel_odometry" description="A topic of Odometry"/>

  <!-- Saving a large map at shutdown takes longer than the 5 s after which launch would send SIGTERM, and SIGKILL. -->
  <let name="sigkill_timeout" value="120"/>
  <node pkg="mcreg" exec="mcreg-ros" name="mcreg" output="screen">
    <param from="$(var params_file)"/>
    <param name="use_sim_time" value="$(var use_sim_time)"/>
    <param name="mode" value="$(var mode)"/>
    <param name="map" value="'$(var map)'"/>
    <param name="save_folder" value="'$(var save_folder)'"/>
    <remap from="points" to="$(var points)"/>
    <remap from="scan" to="$(var scan)"/>
    <remap from="depth/image" to="$(var depth)"/>
    <remap from="depth/camera_info" to="$(var depth_info)"/>
    <remap from="color/image" to="$(var color)"/>
    <remap from="imu" to="$(var imu)"/>
    <remap from="wheel_odometry" to="$(var wheel_odometry)"/>
  </node>

  <node if="$(var rviz)" pkg="rviz2" exec="rviz2" args="-d $(find-pkg-share mcreg)/config/mcreg.rviz -f $(var fixed_frame)">
    <param name="use_sim_time" value="$(var use_sim_time)"/>
  </node>
</launch>
