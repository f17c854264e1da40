#pragma once

#include <calor/schemes.hpp>

#include <array>
#include <cstddef>
#include <string_view>

// Schemes that a user might write, one of each shape.
namespace test {

struct Bdf2 {
  static constexpr std::string_view name = "BDF2";
  static constexpr int order = 2;
  static constexpr std::size_t history = 2;
  static constexpr std::array stages{
      calor::Stage{.values = {4.0 / 3, -1.0 / 3}, .implicit = 2.0 / 3}};
};

struct AdamsBashforth3 {
  static constexpr std::string_view name = "AB3";
  static constexpr int order = 3;
  static constexpr int history = 3;
  static constexpr std::array stages{
      calor::Stage{.values = {1}, .rates = {23.0 / 12, -16.0 / 12, 5.0 / 12}}};
};

struct RungeKutta4 {
  static constexpr std::string_view name = "RK4";
  static constexpr int order = 4;
  static constexpr std::size_t history = 1;
  static constexpr std::array stages{
      calor::Stage{.values = {1}, .rates = {0.5}}, calor::Stage{.values = {1}, .rates = {0, 0.5}},
      calor::Stage{.values = {1}, .rates = {0, 0, 1}},
      calor::Stage{.values = {1}, .rates = {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6}}};
};

}  // namespace test
