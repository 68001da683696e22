<?xml version="1.0"?>
<package format="3">
  <name>mcreg</name>
  <version>1.0.0</version>
  <description>Odometry, mapping and localization by shape, colour, intensity and the ground</description>
  <!-- The format asks for an address. The project has none. -->
  <maintainer email="nobody@example.invalid">The mcreg authors</maintainer>
  <license>BSD-3-Clause</license>

  <buildtool_depend>cmake</buildtool_depend>
  <!-- cmake/install-deps.sh installs the system's libraries, some of which rosdep has no name for. -->
  <depend>eigen</depend>

  <exec_depend>builtin_interfaces</exec_depend>
  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>launch_xml</exec_depend>
  <exec_depend>nav_msgs</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>rcl_interfaces</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <exec_depend>std_srvs</exec_depend>
  <exec_depend>tf2_msgs</exec_depend>

  <export>
    <build_type>cmake</build_type>
  </export>
</package>
