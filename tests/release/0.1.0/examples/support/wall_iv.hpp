#pragma once

#include <calor/model/material.hpp>

#include <array>

/// Wall IV of Wang and Chen (2003), and its summer day, hour by hour.
namespace example::wall_iv {

inline constexpr calor::Material brick{.conductivity = 0.84, .density = 1700, .specific_heat = 800};
inline constexpr calor::Material concrete{
    .conductivity = 1.63, .density = 2300, .specific_heat = 1000};

inline constexpr double room_air = 24;  // deg C
inline constexpr std::array outside_air{24.4, 24.4, 23.8, 23.3, 23.3, 23.8, 25.5, 27.2,
                                        29.4, 31.6, 33.8, 36.1, 43.3, 49.4, 53.8, 55.0,
                                        52.7, 45.5, 30.5, 29.4, 28.3, 27.2, 26.1, 25.0};

/// Into the room once the days repeat, in W/m^2.
inline constexpr std::array published_flux{
    23.165, 21.194, 19.155, 17.146, 15.212, 13.375, 11.671, 10.166, 8.955,  8.112,  7.690,  7.709,
    8.165,  9.107,  10.747, 13.210, 16.396, 19.982, 23.461, 26.138, 27.378, 27.325, 26.407, 24.950};

}  // namespace example::wall_iv
