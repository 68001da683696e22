add_library(mcreg_simulator STATIC simulator/scene.cpp simulator/sensors.cpp simulator/worlds.cpp)
mcreg_configure(mcreg_simulator)
mcreg_keep_symbols(mcreg_simulator)
target_include_directories(mcreg_simulator PUBLIC .)
target_link_libraries(mcreg_simulator PUBLIC mcreg::core)

if(MCREG_BUILD_IO)
  mcreg_add_executable(mcreg_simulate simulate.cpp)
  target_link_libraries(mcreg_simulate PRIVATE mcreg_simulator mcreg::io)
endif()

if(MCREG_BUILD_EXAMPLES AND MCREG_BUILD_IO AND MCREG_BUILD_PCL)
  foreach(name mcgicp color_gicp ccndt gsicp custom_method)
    mcreg_add_executable(example_${name} ${name}.cpp)
    target_link_libraries(example_${name} PRIVATE mcreg::mcreg mcreg::io)
  endforeach()
endif()

if(MCREG_BUILD_EXAMPLES AND MCREG_BUILD_SLAM)
  mcreg_add_executable(example_slam slam.cpp)
  target_link_libraries(example_slam PRIVATE mcreg::slam mcreg_simulator)
endif()

# colcon builds ros_package/. This target only tells the linter its flags.
if(MCREG_BUILD_TESTS AND MCREG_BUILD_IO AND MCREG_BUILD_SLAM)
  add_library(example_ros_package OBJECT EXCLUDE_FROM_ALL ros_package/where_am_i.cpp)
  target_link_libraries(example_ros_package PRIVATE mcreg::io mcreg::slam)
endif()
