#include "engine.hpp"

double corner_of(int size) { return scaled_ones<double>(size).matrix(size - 1, 0); }
