find_package(benchmark REQUIRED)
find_package(Boost REQUIRED COMPONENTS program_options)
find_path(MCREG_NANOFLANN_INCLUDE_DIR nanoflann.hpp)
mcreg_find_pcl(filters)

mcreg_add_executable(mcreg_stage_benchmarks stages.cpp)
target_include_directories(mcreg_stage_benchmarks SYSTEM PRIVATE ${MCREG_NANOFLANN_INCLUDE_DIR})
target_link_libraries(mcreg_stage_benchmarks PRIVATE mcreg::mcreg mcreg_simulator hwy::hwy benchmark::benchmark)

mcreg_add_executable(mcreg_whole_benchmarks whole.cpp)
target_link_libraries(mcreg_whole_benchmarks PRIVATE mcreg::mcreg mcreg::io mcreg::slam mcreg::pcl_io mcreg_simulator benchmark::benchmark)

mcreg_add_executable(mcreg_pcl_engine pcl_engine.cpp)
target_link_libraries(mcreg_pcl_engine PRIVATE mcreg::mcreg mcreg::pcl_io mcreg::pcl_filters Boost::program_options nlohmann_json::nlohmann_json)

if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # GCC takes the system headers of PCL's NDT for ours once they are inlined, and warns about them.
  target_compile_options(mcreg_pcl_engine PRIVATE -Wno-maybe-uninitialized -Wno-array-bounds)
endif()

set(benchmarks mcreg_stage_benchmarks mcreg_whole_benchmarks mcreg_pcl_engine)
set_target_properties(${benchmarks} PROPERTIES EXCLUDE_FROM_ALL ON)
add_custom_target(benchmarks DEPENDS ${benchmarks})
