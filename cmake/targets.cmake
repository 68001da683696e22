# How each of our targets is compiled. None of it reaches a user's own.
function(mcreg_configure target)
  target_compile_features(${target} PUBLIC cxx_std_17)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF)
  # Most of a file's time goes into Eigen's templates, the same ones in each.
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${MCREG_UNITY} UNITY_BUILD_BATCH_SIZE 0)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/src)
  if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
    # The last two let plain loops be vectorized; neither changes a result.
    target_compile_options(${target} PRIVATE -Wall -Wextra $<$<BOOL:${MCREG_WERROR}>:-Werror>
                                             -fno-math-errno -fno-trapping-math)
  endif()
  if(MCREG_SANITIZE)
    # Under GCC's AddressSanitizer, Eigen would switch to an allocator that a packaged PCL or Ceres does not share.
    target_compile_definitions(${target} PRIVATE EIGEN_MALLOC_ALREADY_ALIGNED=1)
    target_compile_options(${target} PRIVATE -fsanitize=${MCREG_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
    target_link_options(${target} PUBLIC -fsanitize=${MCREG_SANITIZE})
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
  set_property(GLOBAL APPEND PROPERTY MCREG_LIBRARIES ${name})
endfunction()

function(mcreg_add_executable name)
  add_executable(${name} ${ARGN})
  mcreg_configure(${name})
endfunction()
