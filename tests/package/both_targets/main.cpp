#include "slabs.hpp"

#ifndef CALOR_COMPILED
#error This file must use the library
#endif

int main() { return header_only_error() + error_of_slabs<struct Compiled>() < 1e-6 ? 0 : 1; }
