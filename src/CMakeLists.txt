include(${PROJECT_SOURCE_DIR}/cmake/mcreg-pcl.cmake)
macro(mcreg_require_pcl)
  mcreg_find_pcl(${ARGN})
  if(MCREG_PCL_MISSING)
    message(FATAL_ERROR "PCL (${MCREG_PCL_MISSING}), FLANN or Boost is missing: run cmake/install-deps.sh, or set PCL_ROOT. "
                        "With -DMCREG_BUILD_PCL=OFF, all but the pcl::Registration classes builds without them.")
  endif()
endmacro()

find_package(Eigen3 3.3 REQUIRED NO_MODULE)
find_package(hwy 1.0 REQUIRED)
configure_file(${PROJECT_SOURCE_DIR}/cmake/version.h.in ${PROJECT_BINARY_DIR}/include/mcreg/version.h)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS core/*.cpp kernels/*.cpp channels/*.cpp segmentation/*.cpp optimizer/*.cpp
     methods/*.cpp verdict/*.cpp starts/*.cpp pipeline/*.cpp)
mcreg_add_library(core ${sources})
foreach(source ${sources}) # Highway includes a kernel's file again for each instruction set, so it stays on its own.
  file(STRINGS ${source} kernel REGEX "^#define HWY_TARGET_INCLUDE")
  if(kernel)
    set_source_files_properties(${source} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  endif()
endforeach()
target_include_directories(mcreg_core PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                           $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(mcreg_core PUBLIC Eigen3::Eigen PRIVATE hwy::hwy)
if(MCREG_OPENMP)
  find_package(OpenMP COMPONENTS CXX)
endif()
if(MCREG_OPENMP AND OpenMP_CXX_FOUND)
  # One file uses it. Elsewhere the flag would only let Eigen start threads of its own.
  set_source_files_properties(core/parallel.cpp PROPERTIES COMPILE_FLAGS ${OpenMP_CXX_FLAGS})
  target_link_libraries(mcreg_core PRIVATE ${OpenMP_CXX_LIBRARIES})
endif()

if(MCREG_BUILD_PCL)
  mcreg_require_pcl(${MCREG_PCL_REGISTRATION})
  mcreg_add_library(mcreg registration.cpp)
  set_target_properties(mcreg_mcreg PROPERTIES OUTPUT_NAME mcreg)
  list(TRANSFORM MCREG_PCL_REGISTRATION PREPEND mcreg::pcl_ OUTPUT_VARIABLE modules)
  target_link_libraries(mcreg_mcreg PUBLIC mcreg::core ${modules})
endif()

if(MCREG_BUILD_SLAM)
  find_package(Ceres 2.0 REQUIRED)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS slam/*.cpp)
  mcreg_add_library(slam ${sources})
  target_link_libraries(mcreg_slam PUBLIC mcreg::core PRIVATE Ceres::ceres)
endif()

if(MCREG_BUILD_IO)
  find_package(liblzf REQUIRED)
  find_package(PNG REQUIRED)
  find_package(JPEG REQUIRED)
  find_package(nlohmann_json 3.6 REQUIRED)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS io/*.cpp)
  mcreg_add_library(io ${sources})
  target_link_libraries(mcreg_io PUBLIC mcreg::core PRIVATE liblzf::liblzf PNG::PNG JPEG::JPEG
                        $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
endif()

if(MCREG_BUILD_COMMAND AND MCREG_BUILD_IO)
  add_subdirectory(cli)
endif()
