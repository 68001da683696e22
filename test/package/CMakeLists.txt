# A stranger's project. With MCREG_GIT it fetches mcreg from there; otherwise it finds an installed one.
cmake_minimum_required(VERSION 3.16)
project(stranger CXX)

if(MCREG_GIT)
  include(FetchContent)
  FetchContent_Declare(mcreg GIT_REPOSITORY ${MCREG_GIT} GIT_TAG ${MCREG_TAG})
  set(flags "${CMAKE_CXX_FLAGS} ${CMAKE_BUILD_TYPE} ${CMAKE_CXX_STANDARD}")
  FetchContent_MakeAvailable(mcreg)
  if(TARGET mcreg OR TARGET mcreg_core_tests OR NOT flags STREQUAL "${CMAKE_CXX_FLAGS} ${CMAKE_BUILD_TYPE} ${CMAKE_CXX_STANDARD}")
    message(FATAL_ERROR "As a subproject, mcreg must build no command or tests, and change no global flag")
  endif()
else()
  find_package(mcreg 1.0 REQUIRED COMPONENTS io slam)
  add_executable(with_components components.cpp)
  target_link_libraries(with_components PRIVATE mcreg::io mcreg::slam)
  add_executable(custom_method custom_method.cpp) # run.sh copies it from examples/.
  target_link_libraries(custom_method PRIVATE mcreg::mcreg mcreg::io)
endif()

add_executable(stranger main.cpp)
target_link_libraries(stranger PRIVATE mcreg::mcreg)
