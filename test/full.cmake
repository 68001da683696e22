# The tests that need every component.
find_package(nlohmann_json REQUIRED)
set(MCREG_DATA ${PROJECT_SOURCE_DIR}/../shared/data CACHE PATH "Recorded scans; the tests that use them skip without")

mcreg_add_tests(adapter FOLDERS adapters LIBRARIES mcreg::mcreg mcreg::io mcreg::pcl_io)

mcreg_add_tests(command FOLDERS cli LIBRARIES mcreg::io nlohmann_json::nlohmann_json)
target_compile_definitions(mcreg_command_tests PRIVATE MCREG_COMMAND="$<TARGET_FILE:mcreg>" MCREG_DATA="${MCREG_DATA}")
add_dependencies(mcreg_command_tests mcreg)

add_library(mcreg_must_not_compile OBJECT EXCLUDE_FROM_ALL adapters/must_not_compile.cpp)
target_link_libraries(mcreg_must_not_compile PRIVATE mcreg::mcreg)
add_test(NAME Adapter.APointTypeWithNoChannelGetsAReadableError
         COMMAND ${CMAKE_COMMAND} --build ${CMAKE_BINARY_DIR} --target mcreg_must_not_compile)
set_tests_properties(Adapter.APointTypeWithNoChannelGetsAReadableError PROPERTIES
                     PASS_REGULAR_EXPRESSION "static.assert[^\n]*CCNDT needs point types that both have colour")

include(compiles.cmake)
add_subdirectory(benchmark)

if(MCREG_BUILD_EXAMPLES)
  foreach(scene room street)
    add_test(NAME Example.simulate_${scene} COMMAND mcreg_simulate ${scene} ${scene})
    set_tests_properties(Example.simulate_${scene} PROPERTIES FIXTURES_SETUP scenes)
  endforeach()
  add_test(NAME Example.mcgicp COMMAND example_mcgicp room/source.pcd room/target.pcd)
  add_test(NAME Example.color_gicp COMMAND example_color_gicp room/source.pcd room/target.pcd)
  add_test(NAME Example.ccndt COMMAND example_ccndt room/source.pcd room/target.pcd room/clusters.pcd)
  add_test(NAME Example.gsicp COMMAND example_gsicp street/source.pcd street/target.pcd)
  set_tests_properties(Example.mcgicp Example.color_gicp Example.ccndt Example.gsicp PROPERTIES FIXTURES_REQUIRED scenes)
  add_test(NAME Example.slam COMMAND example_slam)
  set_tests_properties(Example.slam PROPERTIES PASS_REGULAR_EXPRESSION "simulated path: 0\\.0" ENVIRONMENT OMP_WAIT_POLICY=passive)
endif()
