// A sampled thermal model written by calor.
// input 0: "air [K]"
// input 1: "heated [W/m]"
// output 0: "T(heated) [K]"
// output 1: "T(other) [K]"

#pragma once

#include <calor/systems/fixed_modal_system.hpp>

inline constexpr calor::FixedModalSystem<double, 2, 2, 2> modal_system{
    .decay = {{
        -0.09516258196404039,
        -0.259181779318282,
    }},
    .b = {{
        {{0.09516258196404036, 6.76563281871544e-19}},
        {{0.04758129098202018, -0.04319696321971368}},
    }},
    .c = {{
        {{1.0, 1.0}},
        {{-1.0, 1.0}},
    }},
    .d = {{
        {{3.3306690738754696e-16, 3.3306690738754696e-16}},
        {{0.0, 2.220446049250313e-16}},
    }},
    .sample_time = 0.1,
};
