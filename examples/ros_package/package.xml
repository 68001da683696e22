<?xml version="1.0"?>
<package format="3">
  <name>my_robot</name>
  <version>0.1.0</version>
  <description>A package of your own that uses mcreg</description>
  <maintainer email="you@example.com">Your name</maintainer>
  <license>BSD-3-Clause</license>
  <buildtool_depend>ament_cmake</buildtool_depend>
  <depend>mcreg</depend>
  <export>
    <build_type>ament_cmake</build_type>
  </export>
</package>
