#include "engine_body.hpp"

template Product<double> scaled_ones(int);
