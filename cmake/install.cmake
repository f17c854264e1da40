include(CMakePackageConfigHelpers)

set(config_dir ${CMAKE_INSTALL_DATADIR}/cmake/calor)
install(TARGETS calor EXPORT calor-targets)
install(DIRECTORY include/calor TYPE INCLUDE)
# calor::compiled is built by the project that links to it, with that project's compiler and flags.
install(DIRECTORY src DESTINATION ${config_dir})
install(FILES LICENSE TYPE DOC)
install(EXPORT calor-targets NAMESPACE calor:: DESTINATION ${config_dir})

configure_file(cmake/calor-config.cmake.in calor-config.cmake @ONLY)
# Every release keeps the interface of the earlier ones.
write_basic_package_version_file(calor-config-version.cmake
  COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)
install(FILES ${PROJECT_BINARY_DIR}/calor-config.cmake
              ${PROJECT_BINARY_DIR}/calor-config-version.cmake
              cmake/calor-big-objects.cmake cmake/calor-compiled.cmake cmake/calor-flags.cmake
              cmake/calor-mpi.cmake cmake/calor-project.cmake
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
  # These are patterns for whole paths, and the folders above this one may have any name.
  set(CPACK_VERBATIM_VARIABLES ON)
  string(REGEX REPLACE "[][+.*?^$()|\\]" "\\\\\\0" root "${PROJECT_SOURCE_DIR}")
  string(REGEX REPLACE "[][+.*?^$()|\\]" "\\\\\\0" binaries "${PROJECT_BINARY_DIR}")
  set(CPACK_SOURCE_IGNORE_FILES "^${root}/([.]git|[.]cache|build)(/|$)" /_CPack_Packages/)
  if(NOT PROJECT_BINARY_DIR STREQUAL PROJECT_SOURCE_DIR)
    list(APPEND CPACK_SOURCE_IGNORE_FILES "^${binaries}/")
  endif()
  include(CPack)
endif()
