# The tests that need every component.
find_package(nlohmann_json REQUIRED)
set(MCREG_DATA ${PROJECT_SOURCE_DIR}/../shared/data CACHE PATH "Recorded scans; the tests that use them skip without")

mcreg_find_pcl(io filters sample_consensus) # Its readers and writers are our oracle.
mcreg_add_tests(adapter FOLDERS adapters LIBRARIES mcreg::mcreg mcreg::io mcreg::pcl_io mcreg::pcl_filters
                mcreg::pcl_sample_consensus)
set_source_files_properties(adapters/point_types_test.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON) # It sets PCL_NO_PRECOMPILE.

mcreg_add_tests(command FOLDERS cli evidence release LIBRARIES mcreg::io nlohmann_json::nlohmann_json)
target_compile_definitions(mcreg_command_tests PRIVATE MCREG_COMMAND="$<TARGET_FILE:mcreg>" MCREG_DATA="${MCREG_DATA}"
                           MCREG_RELEASES="${CMAKE_CURRENT_SOURCE_DIR}/release" MCREG_EVIDENCE="$<TARGET_FILE:mcreg_evidence>")
add_dependencies(mcreg_command_tests mcreg mcreg_evidence)

mcreg_add_executable(mcreg_evidence evidence/main.cpp)
target_include_directories(mcreg_evidence PRIVATE .)
target_compile_options(mcreg_evidence PRIVATE $<$<CONFIG:Release>:-O1>)
target_link_libraries(mcreg_evidence PRIVATE mcreg_cli)

add_library(mcreg_must_not_compile OBJECT EXCLUDE_FROM_ALL adapters/must_not_compile.cpp)
target_link_libraries(mcreg_must_not_compile PRIVATE mcreg::mcreg)
mcreg_add_refusal(Adapter.APointTypeWithNoChannelGetsAReadableError mcreg_must_not_compile
                  "static.assert[^\n]*CCNDT needs point types that both have colour")

include(compiles.cmake)
add_subdirectory(benchmark)

# test/package/run.sh builds these outside the tree; this target only tells the linter their flags.
add_library(mcreg_package_sources OBJECT EXCLUDE_FROM_ALL package/main.cpp package/components.cpp)
target_link_libraries(mcreg_package_sources PRIVATE mcreg::mcreg)
