find_package(GTest REQUIRED CONFIG)
find_package(Threads REQUIRED)
include(GoogleTest)

# mcreg_add_tests(name FOLDERS ... [SOURCES ...] [LIBRARIES ...]): one program of all the tests in the folders.
function(mcreg_add_tests name)
  cmake_parse_arguments(ARG "" "" "FOLDERS;SOURCES;LIBRARIES" ${ARGN})
  list(TRANSFORM ARG_FOLDERS APPEND /*_test.cpp)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${ARG_FOLDERS})
  mcreg_add_executable(mcreg_${name}_tests ${sources} ${ARG_SOURCES})
  target_compile_options(mcreg_${name}_tests PRIVATE $<$<CONFIG:Release>:-O1>) # Their own code need not be fast.
  if(NOT MCREG_UNITY) # Parsing Eigen and GoogleTest is most of a file's time.
    set_target_properties(mcreg_${name}_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 8)
  endif()
  target_include_directories(mcreg_${name}_tests PRIVATE .)
  target_link_libraries(mcreg_${name}_tests PRIVATE ${ARG_LIBRARIES} mcreg_simulator GTest::gmock_main)
  gtest_discover_tests(mcreg_${name}_tests DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES)
endfunction()

# A test that building `target` fails with a message.
function(mcreg_add_refusal name target message)
  add_test(NAME ${name} COMMAND ${CMAKE_COMMAND} --build ${CMAKE_BINARY_DIR} --target ${target})
  set_tests_properties(${name} PROPERTIES PASS_REGULAR_EXPRESSION "${message}" RESOURCE_LOCK build_folder)
endfunction()

set_source_files_properties(support/instruction_sets.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
mcreg_add_tests(core FOLDERS core channels search covariance segmentation optimizer maps methods engine
                SOURCES support/instruction_sets.cpp LIBRARIES mcreg_vectors Threads::Threads)

# The same tests, with kernels for the fallback in place of the archive's. Those of the kernels run, and of the methods.
get_property(uses_highway GLOBAL PROPERTY MCREG_USES_HIGHWAY)
if(uses_highway AND NOT BUILD_SHARED_LIBS AND NOT MCREG_UNITY)
  file(GLOB kernels CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/src/kernels/*.cpp)
  mcreg_add_executable(mcreg_fallback_tests ${kernels} support/instruction_sets.cpp fallback/math_test.cpp
                       $<FILTER:$<TARGET_OBJECTS:mcreg_core_tests>,EXCLUDE,instruction_sets>)
  target_include_directories(mcreg_fallback_tests PRIVATE . ${PROJECT_SOURCE_DIR}/src/kernels/fallback)
  target_link_libraries(mcreg_fallback_tests PRIVATE mcreg_simulator GTest::gmock_main Threads::Threads)
  add_dependencies(mcreg_fallback_tests mcreg_core_tests)
  add_test(NAME Fallback.PassesTheTestsOfKernelsAndMethods
           COMMAND mcreg_fallback_tests --gtest_filter=Kernels/*:Fallback*:Mcgicp*:Ccndt*:Gsicp*)
endif()

if(MCREG_BUILD_IO)
  find_package(PNG REQUIRED)
  find_package(JPEG REQUIRED)
  mcreg_add_tests(io FOLDERS io fuzz LIBRARIES mcreg::io PNG::PNG JPEG::JPEG rostime)

  mcreg_add_executable(mcreg_fuzzer EXCLUDE_FROM_ALL fuzz/fuzzer.cpp) # Built by fuzz/run.sh, with Clang.
  target_include_directories(mcreg_fuzzer PRIVATE .)
  target_link_libraries(mcreg_fuzzer PRIVATE mcreg::io PNG::PNG JPEG::JPEG -fsanitize=fuzzer)
  if(MCREG_SANITIZE AND CMAKE_CXX_COMPILER_ID MATCHES Clang)
    target_compile_options(mcreg_io PRIVATE -fsanitize=fuzzer-no-link) # The parsers' coverage guides the fuzzer.
  endif()
endif()

if(MCREG_BUILD_SLAM)
  mcreg_add_tests(slam FOLDERS slam LIBRARIES mcreg::slam)

  mcreg_add_executable(mcreg_live_tests EXCLUDE_FROM_ALL slam/live_test.cpp) # Built by sanitize.sh.
  target_include_directories(mcreg_live_tests PRIVATE .)
  target_link_libraries(mcreg_live_tests PRIVATE mcreg::slam mcreg_simulator GTest::gmock_main)
endif()

if(MCREG_BUILD_IO AND MCREG_BUILD_SLAM AND NOT MCREG_SANITIZE)
  add_subdirectory(flags)
endif()

if(MCREG_BUILD_PCL AND MCREG_BUILD_IO AND MCREG_BUILD_SLAM AND MCREG_BUILD_COMMAND)
  include(full.cmake)
endif()
