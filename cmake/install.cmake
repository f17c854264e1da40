include(CMakePackageConfigHelpers)

set(config_dir ${CMAKE_INSTALL_DATADIR}/cmake/calor)
install(TARGETS calor EXPORT calor-targets)
install(DIRECTORY include/calor TYPE INCLUDE)
install(FILES LICENSE TYPE DOC)
install(EXPORT calor-targets NAMESPACE calor:: DESTINATION ${config_dir})

configure_file(cmake/calor-config.cmake.in calor-config.cmake @ONLY)
# Every release keeps the interface of the earlier ones.
write_basic_package_version_file(calor-config-version.cmake
  COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)
install(FILES ${PROJECT_BINARY_DIR}/calor-config.cmake
              ${PROJECT_BINARY_DIR}/calor-config-version.cmake
              cmake/calor-mpi.cmake
        DESTINATION ${config_dir})

# The path is relative, so that the installed tree can be moved.
file(RELATIVE_PATH include_from_pkgconfig ${CMAKE_INSTALL_FULL_DATADIR}/pkgconfig
     ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/calor.pc.in calor.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/calor.pc DESTINATION ${CMAKE_INSTALL_DATADIR}/pkgconfig)

# CPack's settings are global, so they are left to a project that holds calor in its tree.
if(PROJECT_IS_TOP_LEVEL)
  # Nothing that is installed is compiled.
  set(CMAKE_SKIP_INSTALL_ALL_DEPENDENCY ON)
  set(CMAKE_SKIP_PACKAGE_ALL_DEPENDENCY ON)
  set(CPACK_GENERATOR TGZ)
  set(CPACK_PACKAGE_FILE_NAME calor-${PROJECT_VERSION})
  set(CPACK_SOURCE_GENERATOR TGZ)
  set(CPACK_SOURCE_IGNORE_FILES /[.]git/ /[.]cache/ ${PROJECT_SOURCE_DIR}/build/)
  include(CPack)
endif()
