# Callers whose flags for Eigen are not the library's. Without optimization, they offer the linker a copy of every inline
# function, and Eigen asserts each alignment.
function(mcreg_add_caller name source)
  mcreg_add_executable(mcreg_${name}_caller EXCLUDE_FROM_ALL ${source})
  set_target_properties(mcreg_${name}_caller PROPERTIES MCREG_USUAL_EIGEN ON)
  target_compile_options(mcreg_${name}_caller PRIVATE -O0 -UNDEBUG ${ARGN})
  target_include_directories(mcreg_${name}_caller PRIVATE ..)
  target_link_libraries(mcreg_${name}_caller PRIVATE mcreg::io mcreg::slam mcreg_simulator GTest::gmock_main)
endfunction()

mcreg_add_caller(native flags_test.cpp -march=native)
mcreg_add_caller(wide flags_test.cpp -DEIGEN_MAX_ALIGN_BYTES=64 -DEIGEN_MAX_STATIC_ALIGN_BYTES=64) # As with AVX-512.
mcreg_add_caller(own_method own_method_test.cpp -march=native -DEIGEN_MAX_STATIC_ALIGN_BYTES=16)
foreach(name native wide own_method)
  set_target_properties(mcreg_${name}_caller PROPERTIES EXCLUDE_FROM_ALL OFF)
  add_test(NAME Flags.${name} COMMAND mcreg_${name}_caller)
endforeach()

mcreg_add_caller(unaligned refused.cpp -DEIGEN_DONT_ALIGN)
mcreg_add_refusal(Flags.NoAlignmentIsRefusedByName mcreg_unaligned_caller "undefined[^\n]*your_EIGEN_DONT_ALIGN")

mcreg_add_caller(wide_method refused.cpp -DWITH_COST -DEIGEN_MAX_ALIGN_BYTES=32 -DEIGEN_MAX_STATIC_ALIGN_BYTES=32 -Wfatal-errors)
mcreg_add_refusal(Flags.AWideCostIsRefusedByName mcreg_wide_method_caller "error[^\n]*EIGEN_MAX_STATIC_ALIGN_BYTES=16")

if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86")
  mcreg_add_caller(plain flags_test.cpp -mno-avx) # For a library built with -march=native: test/package/run.sh native.
  if(MCREG_BUILD_PCL)
    mcreg_add_caller(pcl refused.cpp -mavx -DWITH_PCL -Wfatal-errors)
    target_link_libraries(mcreg_pcl_caller PRIVATE mcreg::mcreg)
    mcreg_add_refusal(Flags.AvxWithAPlainPclIsRefusedByName mcreg_pcl_caller "error[^\n]*remove -march=native or -mavx")
  endif()
endif()
