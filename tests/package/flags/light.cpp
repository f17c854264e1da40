#include <calor/core/compiler.hpp>

#if defined(USES_LIBRARY) && USES_LIBRARY != defined(CALOR_COMPILED)
#error This file took the wrong side
#endif
