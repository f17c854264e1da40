# GCC optimises all that follows a call of a cold function for size. That must not reach a user's code.

include(${CMAKE_CURRENT_LIST_DIR}/common.cmake)

set(includes ${CALOR}/include ${DEPENDENCY_INCLUDES})
list(TRANSFORM includes PREPEND -I)
expect(success "own_loop.cpp:[0-9:]+ optimized: loop vectorized"
       ${CXX} -std=c++20 -O3 -fopt-info-vec ${QUICK_GCC} ${includes} -c ${consumer}/own_loop.cpp)
