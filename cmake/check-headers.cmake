# Compiles every header on its own. Those that users include get no help. The others find other
# libraries precompiled, which saves minutes, so they are only known to include what they need of calor.

file(GLOB_RECURSE inner CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/include include/*.hpp)
set(public ${inner})
list(FILTER public INCLUDE REGEX "^calor/([a-z]+|systems/fixed_[a-z]+)[.]hpp$")
list(REMOVE_ITEM inner ${public})

foreach(kind IN ITEMS public inner)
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

if(xtensor_VERSION VERSION_LESS 0.26)
  set(xtensor_header <xtensor/xtensor.hpp>)
else()
  set(xtensor_header <xtensor/containers/xtensor.hpp>)
endif()
target_precompile_headers(calor_inner_headers PRIVATE <Eigen/Dense> <Eigen/Sparse> ${xtensor_header}
                          <charconv> <filesystem> <fstream> <numbers> <optional> <ranges> <span>)
