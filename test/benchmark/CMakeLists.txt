find_package(benchmark REQUIRED)
find_package(Boost REQUIRED COMPONENTS program_options)
find_path(MCREG_NANOFLANN_INCLUDE_DIR nanoflann.hpp)
mcreg_find_pcl(filters)

mcreg_add_executable(mcreg_stage_benchmarks stages.cpp)
target_include_directories(mcreg_stage_benchmarks SYSTEM PRIVATE ${MCREG_NANOFLANN_INCLUDE_DIR})
target_link_libraries(mcreg_stage_benchmarks PRIVATE mcreg::mcreg mcreg_simulator mcreg_vectors benchmark::benchmark)

mcreg_add_executable(mcreg_whole_benchmarks whole.cpp)
target_link_libraries(mcreg_whole_benchmarks PRIVATE mcreg::mcreg mcreg::io mcreg::slam mcreg::pcl_io mcreg_simulator benchmark::benchmark)

mcreg_add_executable(mcreg_growth_benchmarks growth.cpp)
target_include_directories(mcreg_growth_benchmarks PRIVATE ..)
target_compile_definitions(mcreg_growth_benchmarks PRIVATE MCREG_COMMAND="$<TARGET_FILE:mcreg>")
target_link_libraries(mcreg_growth_benchmarks PRIVATE mcreg_simulator GTest::gtest benchmark::benchmark)
add_dependencies(mcreg_growth_benchmarks mcreg)

mcreg_add_executable(mcreg_map_benchmarks dense_map.cpp)
target_link_libraries(mcreg_map_benchmarks PRIVATE mcreg::slam mcreg_simulator benchmark::benchmark)

mcreg_add_executable(mcreg_serial_share serial_share.cpp)
target_link_libraries(mcreg_serial_share PRIVATE mcreg_simulator benchmark::benchmark)

# In a program built with OpenMP, FLANN opens a parallel region for every query, and PCL's GICP is much slower on one
# thread. Both builds are worth comparing with.
foreach(engine mcreg_pcl_engine mcreg_pcl_engine_serial)
  mcreg_add_executable(${engine} pcl_engine.cpp)
  target_link_libraries(${engine} PRIVATE mcreg::mcreg mcreg::pcl_io mcreg::pcl_filters Boost::program_options nlohmann_json::nlohmann_json)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU") # It takes the system headers of PCL's NDT for ours once they are inlined.
    target_compile_options(${engine} PRIVATE -Wno-maybe-uninitialized -Wno-array-bounds)
  endif()
endforeach()
find_package(OpenMP COMPONENTS CXX)
if(OpenMP_CXX_FOUND)
  target_link_libraries(mcreg_pcl_engine PRIVATE OpenMP::OpenMP_CXX)
endif()

set(benchmarks mcreg_stage_benchmarks mcreg_whole_benchmarks mcreg_growth_benchmarks mcreg_map_benchmarks mcreg_serial_share
               mcreg_pcl_engine mcreg_pcl_engine_serial)
set_target_properties(${benchmarks} PROPERTIES EXCLUDE_FROM_ALL ON)
add_custom_target(benchmarks DEPENDS ${benchmarks})

add_custom_target(compile_time
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/compile_time.sh ${CMAKE_CXX_COMPILER}
          "-I$<JOIN:$<TARGET_PROPERTY:mcreg_stage_benchmarks,INCLUDE_DIRECTORIES>,;-I>"
  COMMAND_EXPAND_LISTS USES_TERMINAL VERBATIM)
