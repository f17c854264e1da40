#pragma once

// Files for other tools.

#include <calor/io/cpp_header.hpp>
#include <calor/io/scripts.hpp>
#include <calor/io/spice.hpp>
