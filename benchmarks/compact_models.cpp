#include "race.hpp"
void bench::add_compact_models() {}
