# Run during the build. Writes HEADER, for core/build.hpp, from the text of src/build.cpp in PROBE.

cmake_policy(VERSION 3.22)

set(pattern "calor_flags\\[([01]+) ([0-9]) ([01])\\]")
file(STRINGS "${PROBE}" found REGEX "${pattern}")
if(NOT found MATCHES "${pattern}")
  message(FATAL_ERROR "The flags of calor::compiled cannot be read from ${PROBE}. "
                      "Link to calor::calor instead.")
endif()
# An unchanged header keeps its date, so that its users are not compiled again.
file(CONFIGURE OUTPUT "${HEADER}" CONTENT [[
#pragma once
#define CALOR_LIBRARY_FLAGS 0b@CMAKE_MATCH_1@
#define CALOR_LIBRARY_SANITIZER @CMAKE_MATCH_2@
#define CALOR_LIBRARY_THREADS @CMAKE_MATCH_3@
]])
