#pragma once

#include <calor/model/material.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdio>
#include <iostream>
#include <optional>
#include <string>

namespace verification {

inline constexpr calor::Material steel{.conductivity = 35, .density = 7200, .specific_heat = 440.5};
inline constexpr calor::Material unit{.conductivity = 1, .density = 1, .specific_heat = 1};

/// `format` takes a precision and a number, as "%.*f" does.
inline std::string printed(const char* format, int precision, double value) {
  std::array<char, 64> text{};
  std::snprintf(text.data(), text.size(), format, precision, value);
  return text.data();
}

inline std::string brief(double value) { return printed("%.*g", 3, value); }
inline std::string fixed(double value, int decimals) { return printed("%.*f", decimals, value); }

/// A reference as its source prints it, since its digits say how well it is known.
struct Reference {
  Reference(const char* digits) : text{digits} {}
  explicit Reference(double value, int decimals) : text{fixed(value, decimals)} {}

  [[nodiscard]] double value() const { return std::stod(text); }
  [[nodiscard]] bool has_exponent() const { return text.find('e') != std::string::npos; }
  [[nodiscard]] int exponent() const {
    return has_exponent() ? std::stoi(text.substr(text.find('e') + 1)) : 0;
  }

  /// The power of ten of the last digit.
  [[nodiscard]] int last_place() const {
    const std::string mantissa = text.substr(0, text.find('e'));
    const std::size_t point = mantissa.find('.');
    return exponent() -
           (point == std::string::npos ? 0 : static_cast<int>(mantissa.size() - point - 1));
  }

  std::string text;
};

/// Collects results beside their references, as Markdown.
class Page {
 public:
  void section(const std::string& title) { body_ += "\n## " + title + "\n"; }

  void begin_case(const std::string& name, const std::string& source, const std::string& set_up) {
    name_ = name;
    ++cases_;
    body_ += "\n### " + name + "\n\n*" + source + ".*\n" + set_up +
             "\n\n| quantity | reference | calor | difference | tolerance |\n"
             "|---|--:|--:|--:|--:|\n";
  }

  /// With no tolerance given, `result` must round to the reference.
  void compare(const std::string& quantity, const Reference& reference, double result,
               std::optional<double> given_tolerance = {}) {
    const double tolerance = given_tolerance.value_or(std::pow(10.0, reference.last_place()) / 2);
    const double difference = result - reference.value();
    const bool is_within = count(quantity, reference, result, tolerance);

    const int place = last_stable_place(reference, tolerance);
    const auto rounded = [step = std::pow(10.0, place)](double value) {
      return std::round(value / step) * step + 0.0;  // the sum turns -0 into 0
    };
    const std::string shown = reference.has_exponent()
                                  ? printed("%.*e", reference.exponent() - place, result)
                                  : fixed(rounded(result), std::max(0, -place));
    body_ += "| " + quantity + " | " + reference.text + " | " + shown + " | " +
             brief(rounded(difference)) + (is_within ? "" : " **too large**") + " | " +
             brief(tolerance) + " |\n";
  }

  /// For a mesh that calor finds, which another processor may choose a little differently.
  void bound(const std::string& quantity, const Reference& reference, double result,
             double tolerance) {
    const bool is_within = count(quantity, reference, result, tolerance);
    body_ += "| " + quantity + " | " + reference.text + " | | " +
             (is_within ? "within" : "**too large**") + " | " + brief(tolerance) + " |\n";
  }

  void compare(const std::string& quantity, const Reference& real, const Reference& imaginary,
               std::complex<double> result) {
    compare(quantity + ", real part", real, result.real());
    compare(quantity + ", imaginary part", imaginary, result.imag());
  }

  [[nodiscard]] bool passes() const { return failures_ == 0; }

  [[nodiscard]] std::string verdict() const {
    return std::to_string(results_ - failures_) + " of " + std::to_string(results_) +
           " results, in " + std::to_string(cases_) + " cases, are within their tolerances.";
  }

  [[nodiscard]] std::string markdown() const {
    return "# Verification\n\n" + verdict() + R"(
`cmake/bootstrap.sh verify` runs [the cases](../examples/verification) and writes this page. A test
fails if the page is stale.

| source | where the reference comes from |
|---|---|
| published | a standard or a paper, at second hand: read from public repositories and pages that quote it |
| computed | [a script](../examples/verification/references.py) of SciPy and mpmath, without calor; given this page, it checks every such reference |
| closed form | a formula that the program evaluates, without calor |

Most tolerances are half a unit of the reference's last digit. A wider one is the source's own, or
allows for the error of the method. The check uses every digit of a result. The page shows only
those that do not depend on the compiler or the processor, so a difference of 0 is one below the
last digit shown. A mesh for `Relative` may itself depend on them, so there it shows only the verdict.

Units are SI. Steel has k = 35, ρ = 7200 and c = 440.5.
)" + body_;
  }

 private:
  bool count(const std::string& quantity, const Reference& reference, double result,
             double tolerance) {
    ++results_;
    if (std::abs(result - reference.value()) <= tolerance) return true;
    ++failures_;
    std::cerr << name_ << ", " << quantity << ": " << printed("%.*g", 17, result)
              << " is not within " << tolerance << " of " << reference.text << '\n';
    return false;
  }

  /// The power of ten of the last digit to show: one digit of the tolerance or beyond the
  /// reference, unless that comes near the rounding noise of a double.
  static int last_stable_place(const Reference& reference, double tolerance) {
    const int of_tolerance = static_cast<int>(std::floor(std::log10(0.99 * tolerance)));
    const bool is_near_noise = tolerance < 2e-9 * std::abs(reference.value());
    if (is_near_noise) return of_tolerance + 1;
    return std::max(of_tolerance - 1, std::min(of_tolerance, reference.last_place() - 1));
  }

  std::string body_;
  std::string name_;
  int cases_ = 0;
  int results_ = 0;
  int failures_ = 0;
};

}  // namespace verification
