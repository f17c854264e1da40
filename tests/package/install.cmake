# Installs calor and packs it as the manual says. Then moves the install and removes the build.

include(${CMAKE_CURRENT_LIST_DIR}/common.cmake)

run(${cmake} -S ${CALOR} -B build)
run(${CMAKE_COMMAND} --install build --prefix ${work}/installed)
run(${CMAKE_CPACK_COMMAND} --config build/CPackConfig.cmake)
file(GLOB_RECURSE compiled ${work}/build/*.cpp.o)
if(compiled)
  message(FATAL_ERROR "Installing compiled ${compiled}")
endif()
file(RENAME ${work}/installed ${moved})
file(REMOVE_RECURSE ${work}/build ${work}/_CPack_Packages)

# The sources cannot be removed, so a path to them would otherwise go unnoticed.
file(GLOB_RECURSE files ${moved}/*.cmake ${moved}/*.pc)
foreach(file IN LISTS files)
  file(READ ${file} text)
  foreach(path IN ITEMS ${CALOR}/ ${work} ${DEPENDENCY_INCLUDES})
    string(FIND "${text}" ${path} found)
    if(NOT found EQUAL -1)
      message(FATAL_ERROR "${file} names ${path}, a path of the machine that installed it")
    endif()
  endforeach()
endforeach()
