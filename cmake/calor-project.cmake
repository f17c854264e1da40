# Looks at the project that uses calor. Call it when all of that project has been read.

cmake_policy(VERSION 3.22)

# Sets `result` to everything that any target links to or passes on.
function(_calor_links_of_project result)
  set(directories "${CMAKE_SOURCE_DIR}")
  set(links "")
  while(directories)
    list(POP_FRONT directories directory)
    get_directory_property(below DIRECTORY "${directory}" SUBDIRECTORIES)
    list(APPEND directories ${below})
    get_directory_property(targets DIRECTORY "${directory}" BUILDSYSTEM_TARGETS)
    foreach(target IN LISTS targets)
      get_property(own TARGET ${target} PROPERTY LINK_LIBRARIES)
      get_property(passed_on TARGET ${target} PROPERTY INTERFACE_LINK_LIBRARIES)
      list(APPEND links ${own} ${passed_on})
    endforeach()
  endwhile()
  set(${result} "${links}" PARENT_SCOPE)
endfunction()
