include(CMakePackageConfigHelpers)
set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/mcreg)

# Each library is exported on its own, so that a user who wants no SLAM needs no Ceres.
get_property(MCREG_LIBRARIES GLOBAL PROPERTY MCREG_LIBRARIES)
foreach(name ${MCREG_LIBRARIES})
  install(TARGETS mcreg_${name} EXPORT mcreg-${name}-targets)
  install(EXPORT mcreg-${name}-targets NAMESPACE mcreg:: DESTINATION ${config_dir})
endforeach()
if(TARGET mcreg)
  install(TARGETS mcreg)
endif()
install(DIRECTORY include/mcreg ${PROJECT_BINARY_DIR}/include/mcreg TYPE INCLUDE)
install(FILES LICENSE README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})

configure_package_config_file(cmake/mcreg-config.cmake.in mcreg-config.cmake INSTALL_DESTINATION ${config_dir})
write_basic_package_version_file(mcreg-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/mcreg-config.cmake ${PROJECT_BINARY_DIR}/mcreg-config-version.cmake cmake/mcreg-pcl.cmake
        DESTINATION ${config_dir})

if(MCREG_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The mcreg authors")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION libdevel)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON) # What the command loads; the next line is what the headers and libraries need.
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "libpcl-dev, libeigen3-dev, libhwy-dev, libflann-dev, liblz4-dev, libboost-dev, libceres-dev, liblzf-dev, libpng-dev, libjpeg-dev")
  include(CPack)
endif()
