if(POLICY CMP0167) # Boost's own package, not CMake's module.
  cmake_policy(SET CMP0167 NEW)
endif()

# find_package(), with an error that says what to install.
macro(mcreg_require name package)
  find_package(${name} ${ARGN} QUIET)
  if(NOT ${name}_FOUND)
    message(FATAL_ERROR "${name} is missing. On Debian and Ubuntu it is the package ${package}; cmake/install-deps.sh installs all.")
  endif()
endmacro()

# How each of our targets is compiled. None of it reaches a user's own.
function(mcreg_configure target)
  target_compile_features(${target} PUBLIC cxx_std_17)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF)
  # Most of a file's time goes into Eigen's templates, the same ones in each.
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${MCREG_UNITY} UNITY_BUILD_BATCH_SIZE 0)
  target_include_directories(${target} PRIVATE ${mcreg_SOURCE_DIR}/src)
  if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
    if(MCREG_WERROR OR MCREG_BUILD_TESTS) # They are for developers, and take a tenth of the compile time.
      target_compile_options(${target} PRIVATE -Wall -Wextra $<$<BOOL:${MCREG_WERROR}>:-Werror>)
    endif()
    # These let plain loops be vectorized; neither changes a result.
    target_compile_options(${target} PRIVATE -fno-math-errno -fno-trapping-math)
    # What links mcreg::mcreg inherits this property, and keeps the alignment that PCL has.
    set(own_alignment "$<NOT:$<BOOL:$<TARGET_PROPERTY:MCREG_USUAL_EIGEN>>>")
    target_compile_options(${target} PRIVATE "$<${own_alignment}:SHELL:-include \"${mcreg_SOURCE_DIR}/src/core/eigen_alignment.h\">")
  endif()
  if(MCREG_SANITIZE)
    # Under GCC's AddressSanitizer, Eigen would switch to an allocator that a packaged PCL or Ceres does not share.
    target_compile_definitions(${target} PRIVATE EIGEN_MALLOC_ALREADY_ALIGNED=1)
    target_compile_options(${target} PRIVATE -fsanitize=${MCREG_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
    target_link_options(${target} PUBLIC -fsanitize=${MCREG_SANITIZE})
  endif()
endfunction()

# Keeps a library's copies of inline functions apart from the caller's; <mcreg/core/abi.h> says why.
function(mcreg_keep_symbols target)
  get_target_property(type ${target} TYPE)
  if(NOT CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF")
    return()
  elseif(type STREQUAL "SHARED_LIBRARY")
    set_target_properties(${target} PROPERTIES VISIBILITY_INLINES_HIDDEN ON)
    target_link_options(${target} PRIVATE LINKER:-Bsymbolic-functions LINKER:--version-script=${mcreg_SOURCE_DIR}/cmake/exports.map)
  else()
    set_target_properties(${target} PROPERTIES INTERPROCEDURAL_OPTIMIZATION OFF)
    target_compile_options(${target} PRIVATE -fno-lto) # objcopy reads machine code only.
    add_custom_command(TARGET ${target} POST_BUILD VERBATIM
                       COMMAND ${CMAKE_COMMAND} -DARCHIVE=$<TARGET_FILE:${target}> -DNM=${CMAKE_NM} -DOBJCOPY=${CMAKE_OBJCOPY}
                               -P ${mcreg_SOURCE_DIR}/cmake/own-symbols.cmake)
  endif()
endfunction()

# Adds the library mcreg::<name>.
function(mcreg_add_library name)
  add_library(mcreg_${name} ${ARGN})
  add_library(mcreg::${name} ALIAS mcreg_${name})
  mcreg_configure(mcreg_${name})
  set_target_properties(mcreg_${name} PROPERTIES EXPORT_NAME ${name} POSITION_INDEPENDENT_CODE ON INSTALL_RPATH "$ORIGIN"
                        VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    target_compile_options(mcreg_${name} PRIVATE -fno-semantic-interposition)
  endif()
  if(NOT name STREQUAL "mcreg") # It shares PCL's templates with the caller, and so their flags.
    mcreg_keep_symbols(mcreg_${name})
  endif()
  set_property(GLOBAL APPEND PROPERTY MCREG_LIBRARIES ${name})
endfunction()

function(mcreg_add_executable name)
  add_executable(${name} ${ARGN})
  mcreg_configure(${name})
endfunction()
