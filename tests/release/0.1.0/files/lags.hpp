// A sampled thermal model written by calor.
// input 0: "u1"
// output 0: "y1"

#pragma once

#include <calor/systems/fixed_system.hpp>

inline constexpr calor::FixedSystem<double, 2, 1, 1> lags_system{
    .a = {{
        {{0.9048374180359595, 0.0}},
        {{0.0, 0.9900498337491681}},
    }},
    .b = {{
        {{0.19032516392808085, 0.029850498752495843}},
    }},
    .c = {{
        {{1.0}},
        {{1.0}},
    }},
    .d = {{
        {{0.5}},
    }},
    .sample_time = 0.1,
    .is_incremental = false,
};
