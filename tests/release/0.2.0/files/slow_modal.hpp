// A sampled thermal model written by calor.
// input 0: "air [K]"
// input 1: "heated [W/m]"
// output 0: "T(heated) [K]"
// output 1: "T(other) [K]"

#pragma once

#include <calor/systems/fixed_modal_system.hpp>

inline constexpr calor::FixedModalSystem<float, 2, 2, 2> slow_modal_system{
    .decay = {{
        -0.0009995002F,
        -0.0029955045F,
    }},
    .b = {{
        {{0.0009995002F, 7.8194094e-21F}},
        {{0.0004997501F, -0.0004992508F}},
    }},
    .c = {{
        {{1.0F, 1.0F}},
        {{-1.0F, 1.0F}},
    }},
    .d = {{
        {{3.330669e-16F, 3.330669e-16F}},
        {{0.0F, 2.220446e-16F}},
    }},
    .sample_time = 0.001F,
};
