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
