# Defines mcreg::pcl_<module> for PCL's modules, here and in an installed package.
#
# PCL's own configuration adds global flags and definitions, and looks for VTK, Qt and more; these targets carry only
# the headers and libraries that we use. If your project has found PCL itself, they name the same installation.
macro(mcreg_find_pcl)
  find_package(Boost QUIET CONFIG)
  if(NOT Boost_FOUND) # Before 1.70, Boost had no package of its own.
    find_package(Boost QUIET)
  endif()
  file(GLOB _mcreg_pcl_folders LIST_DIRECTORIES true RELATIVE /usr/include /usr/include/pcl-1.*)
  list(APPEND _mcreg_pcl_folders pcl-1.15 pcl-1.14 pcl-1.13 pcl-1.12 pcl-1.11 pcl-1.10)
  find_path(MCREG_PCL_INCLUDE_DIR pcl/pcl_config.h HINTS ${PCL_INCLUDE_DIRS} ${PCL_ROOT}/include ${PCL_DIR}/../../include
            PATH_SUFFIXES ${_mcreg_pcl_folders})
  find_path(MCREG_FLANN_INCLUDE_DIR flann/flann.hpp)
  find_library(MCREG_LZ4_LIBRARY lz4) # FLANN's headers call it.
  set(MCREG_PCL_MISSING "")
  foreach(_mcreg_module ${ARGN})
    find_library(MCREG_PCL_${_mcreg_module}_LIBRARY pcl_${_mcreg_module}
                 HINTS ${PCL_LIBRARY_DIRS} ${MCREG_PCL_INCLUDE_DIR}/../../lib)
    if(NOT MCREG_PCL_${_mcreg_module}_LIBRARY OR NOT MCREG_PCL_INCLUDE_DIR OR NOT MCREG_FLANN_INCLUDE_DIR OR NOT Boost_FOUND)
      list(APPEND MCREG_PCL_MISSING ${_mcreg_module})
    elseif(NOT TARGET mcreg::pcl_${_mcreg_module})
      add_library(mcreg::pcl_${_mcreg_module} UNKNOWN IMPORTED GLOBAL)
      mcreg_describe_pcl(${MCREG_PCL_${_mcreg_module}_LIBRARY} _mcreg_pcl_definitions)
      set_target_properties(mcreg::pcl_${_mcreg_module} PROPERTIES
        INTERFACE_COMPILE_DEFINITIONS "${_mcreg_pcl_definitions}"
        IMPORTED_LOCATION ${MCREG_PCL_${_mcreg_module}_LIBRARY}
        INTERFACE_INCLUDE_DIRECTORIES "${MCREG_PCL_INCLUDE_DIR};${MCREG_FLANN_INCLUDE_DIR};${Boost_INCLUDE_DIRS}")
      if(MCREG_LZ4_LIBRARY)
        set_property(TARGET mcreg::pcl_${_mcreg_module} PROPERTY INTERFACE_LINK_LIBRARIES ${MCREG_LZ4_LIBRARY})
      endif()
    endif()
  endforeach()
endmacro()

# Whether PCL was built with AVX, for <mcreg/impl/pcl_flags.hpp>. Its package lists the flags that it chose itself; if it
# was given others, -DMCREG_PCL_HAS_AVX=ON says so.
function(mcreg_describe_pcl library definitions)
  get_filename_component(folder ${library} DIRECTORY)
  file(GLOB package ${folder}/cmake/pcl/PCLConfig.cmake ${folder}/../share/pcl-*/PCLConfig.cmake)
  file(STRINGS ${MCREG_PCL_INCLUDE_DIR}/pcl/pcl_config.h says_itself REGEX "PCL_USES_EIGEN_HANDMADE_ALIGNED_MALLOC")
  if(NOT DEFINED MCREG_PCL_HAS_AVX AND package AND CMAKE_SYSTEM_PROCESSOR MATCHES "x86|AMD64")
    list(GET package 0 package)
    file(STRINGS ${package} flags REGEX "PCL_COMPILE_OPTIONS.*(-mavx|-march=native)")
    if(flags OR NOT says_itself)
      set(MCREG_PCL_HAS_AVX "${flags}")
    endif()
  endif()
  set(${definitions} "" PARENT_SCOPE)
  if(MCREG_PCL_HAS_AVX)
    set(${definitions} MCREG_PCL_HAS_AVX=1 PARENT_SCOPE)
  elseif(DEFINED MCREG_PCL_HAS_AVX)
    set(${definitions} MCREG_PCL_HAS_AVX=0 PARENT_SCOPE)
  endif()
endfunction()

set(MCREG_PCL_REGISTRATION common search kdtree registration)
