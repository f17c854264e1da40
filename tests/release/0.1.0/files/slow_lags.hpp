// A sampled thermal model written by calor.
// input 0: "u1"
// output 0: "y1"

#pragma once

#include <calor/systems/fixed_system.hpp>

inline constexpr calor::FixedSystem<float, 2, 1, 1> slow_lags_system{
    .a = {{
        {{-0.0009995002F, 0.0F}},
        {{0.0F, -9.9995e-05F}},
    }},
    .b = {{
        {{0.0019990003F, 0.000299985F}},
    }},
    .c = {{
        {{1.0F}},
        {{1.0F}},
    }},
    .d = {{
        {{0.5F}},
    }},
    .sample_time = 0.001F,
    .is_incremental = true,
};
