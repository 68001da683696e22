find_package(GTest REQUIRED CONFIG)
find_package(hwy REQUIRED)
find_package(Threads REQUIRED)
include(GoogleTest)

# mcreg_add_tests(name FOLDERS ... [LIBRARIES ...]): one program of all the tests in the folders.
function(mcreg_add_tests name)
  cmake_parse_arguments(ARG "" "" "FOLDERS;LIBRARIES" ${ARGN})
  list(TRANSFORM ARG_FOLDERS APPEND /*_test.cpp)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${ARG_FOLDERS})
  mcreg_add_executable(mcreg_${name}_tests ${sources})
  target_compile_options(mcreg_${name}_tests PRIVATE $<$<CONFIG:Release>:-O1>) # Their own code need not be fast.
  target_include_directories(mcreg_${name}_tests PRIVATE .)
  target_link_libraries(mcreg_${name}_tests PRIVATE ${ARG_LIBRARIES} mcreg_simulator GTest::gmock_main)
  # ctest runs a test on each core, where threads that spin while they wait would slow each other down.
  gtest_discover_tests(mcreg_${name}_tests DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES PROPERTIES ENVIRONMENT OMP_WAIT_POLICY=passive)
endfunction()

mcreg_add_tests(core FOLDERS core channels search covariance segmentation optimizer methods verdict starts pipeline
                LIBRARIES hwy::hwy Threads::Threads)

if(MCREG_BUILD_IO)
  find_package(PNG REQUIRED)
  find_package(JPEG REQUIRED)
  mcreg_add_tests(io FOLDERS io fuzz LIBRARIES mcreg::io PNG::PNG JPEG::JPEG)

  mcreg_add_executable(mcreg_fuzzer EXCLUDE_FROM_ALL fuzz/fuzzer.cpp) # Built by fuzz/run.sh, with Clang.
  target_include_directories(mcreg_fuzzer PRIVATE .)
  target_link_libraries(mcreg_fuzzer PRIVATE mcreg::io PNG::PNG JPEG::JPEG -fsanitize=fuzzer)
  if(MCREG_SANITIZE AND CMAKE_CXX_COMPILER_ID MATCHES Clang)
    target_compile_options(mcreg_io PRIVATE -fsanitize=fuzzer-no-link) # The parsers' coverage guides the fuzzer.
  endif()
endif()

if(MCREG_BUILD_SLAM)
  mcreg_add_tests(slam FOLDERS slam LIBRARIES mcreg::slam)
endif()

if(MCREG_BUILD_PCL AND MCREG_BUILD_IO AND MCREG_BUILD_SLAM AND MCREG_BUILD_COMMAND)
  include(full.cmake)
endif()
