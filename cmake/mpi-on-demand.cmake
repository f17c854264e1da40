# In another project's tree, calor::mpi is made once that project has been read, and only if one of
# its targets links to it. So it needs no option, and other projects never search for MPI.

include(${CMAKE_CURRENT_LIST_DIR}/calor-project.cmake)

function(_calor_add_mpi_if_linked)
  _calor_links_of_project(links)
  if(TARGET calor::mpi OR NOT links MATCHES "calor::mpi")
    return()
  endif()

  # This runs in the top folder, which may not have enabled C++ and no longer can. What the search
  # needs to know of the compiler is then taken from calor's own folder.
  if(NOT CMAKE_CXX_COMPILER_LOADED)
    get_target_property(folder calor BINARY_DIR)
    get_directory_property(names DIRECTORY "${folder}" VARIABLES)
    list(FILTER names INCLUDE REGEX "^CMAKE_")
    foreach(name IN LISTS names)
      if("${${name}}" STREQUAL "")
        get_directory_property(${name} DIRECTORY "${folder}" DEFINITION ${name})
      endif()
    endforeach()
  endif()

  include(${CMAKE_CURRENT_FUNCTION_LIST_DIR}/calor-mpi.cmake)
  _calor_add_mpi(problem)
  if(problem)
    message(FATAL_ERROR "${problem}")
  endif()
  set_target_properties(calor::mpi PROPERTIES IMPORTED_GLOBAL ON)
endfunction()

cmake_language(DEFER DIRECTORY ${CMAKE_SOURCE_DIR} CALL _calor_add_mpi_if_linked)
