#include "slabs.hpp"

double header_only_error() { return error_of_slabs<struct HeaderOnly>(); }
