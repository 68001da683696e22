# colcon builds this project: the library, the Python package and the node. It is plain CMake, so that a user's package
# finds the library's own mcreg-config.cmake.
cmake_minimum_required(VERSION 3.18)
project(mcreg_ros LANGUAGES CXX)
if(NOT CMAKE_BUILD_TYPE) # colcon gives none.
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
get_filename_component(here ${CMAKE_CURRENT_SOURCE_DIR} REALPATH) # A workspace has a link to this folder.
get_filename_component(python_package ${here}/../python ABSOLUTE)

set(Python_FIND_UNVERSIONED_NAMES FIRST) # ROS is built for python3, not for the newest one that is installed.
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir RESULT_VARIABLE failed ERROR_QUIET
                OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
if(failed)
  message(FATAL_ERROR "The build needs nanobind 2.5 or later: ${Python_EXECUTABLE} -m pip install nanobind")
endif()

set(site_packages lib/python${Python_VERSION_MAJOR}.${Python_VERSION_MINOR}/site-packages)
set(MCREG_MODULE_DESTINATION ${site_packages}/mcreg)
set(MCREG_INSTALL ON)
add_subdirectory(${python_package} python)
install(DIRECTORY ${python_package}/mcreg DESTINATION ${site_packages} PATTERN __pycache__ EXCLUDE)

configure_file(mcreg-ros.in mcreg-ros @ONLY)
install(PROGRAMS ${PROJECT_BINARY_DIR}/mcreg-ros DESTINATION lib/mcreg)
install(PROGRAMS ${PROJECT_BINARY_DIR}/mcreg-ros DESTINATION bin)
install(DIRECTORY launch config DESTINATION share/mcreg)
install(FILES package.xml DESTINATION share/mcreg)

# These two let `ros2 run` and `ros2 launch` find the package. colcon.pkg names the second.
file(WRITE ${PROJECT_BINARY_DIR}/index/mcreg "")
install(FILES ${PROJECT_BINARY_DIR}/index/mcreg DESTINATION share/ament_index/resource_index/packages)
file(WRITE ${PROJECT_BINARY_DIR}/ament_prefix_path.dsv "prepend-non-duplicate;AMENT_PREFIX_PATH;\n")
install(FILES ${PROJECT_BINARY_DIR}/ament_prefix_path.dsv DESTINATION share/mcreg/hook)
