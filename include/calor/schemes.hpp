#pragma once

// Time schemes, as coefficients.

#include <calor/schemes/scheme.hpp>
#include <calor/schemes/standard.hpp>
