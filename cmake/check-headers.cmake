# Compiles every header on its own. Those that users include get no help. The others find Eigen
# and the standard library precompiled, which saves minutes.

file(GLOB_RECURSE inner CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/include include/*.hpp)
set(outer ${inner})
list(FILTER outer INCLUDE REGEX "^calor/([a-z]+|systems/fixed_[a-z]+)[.]hpp$")
list(REMOVE_ITEM inner ${outer})

foreach(kind IN ITEMS outer inner)
  set(target calor_${kind}_headers)
  add_library(${target} OBJECT)
  target_link_libraries(${target} PRIVATE calor_development)
  if(TARGET calor::mpi)
    target_link_libraries(${target} PRIVATE calor::mpi)
  else()
    list(FILTER ${kind} EXCLUDE REGEX "^calor/mpi")
  endif()
  foreach(header IN LISTS ${kind})
    set(source ${PROJECT_BINARY_DIR}/headers/${header}.cpp)
    file(CONFIGURE OUTPUT ${source} CONTENT "#include <${header}>\n")
    target_sources(${target} PRIVATE ${source})
  endforeach()
endforeach()
target_precompile_headers(calor_inner_headers PRIVATE <Eigen/Dense> <Eigen/Sparse> <filesystem>)
