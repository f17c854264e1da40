# An unoptimised file can have more sections than an ordinary object of Windows holds, as each inline
# function takes several. This file is installed too, since the compiler that counts is the user's.

function(_calor_allow_big_objects target)
  if(NOT WIN32)
    return()
  endif()
  set_property(TARGET ${target} APPEND PROPERTY INTERFACE_COMPILE_OPTIONS
    "$<BUILD_INTERFACE:$<$<COMPILE_LANG_AND_ID:CXX,MSVC>:/bigobj>>"
    "$<BUILD_INTERFACE:$<$<COMPILE_LANG_AND_ID:CXX,GNU>:-Wa$<COMMA>-mbig-obj>>")
endfunction()
