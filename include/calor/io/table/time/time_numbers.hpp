#pragma once

#include <calor/core/math.hpp>
#include <calor/io/table/time/format_reader.hpp>
#include <calor/io/table/written_column.hpp>

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

// Plain numbers that stand for dates and clock times.
namespace calor::detail {

/// Whether every number that is no gap passes.
template <class Test>
bool all_numbers(const std::vector<double>& numbers, const Test& passes) {
  return std::ranges::all_of(numbers,
                             [&](double each) { return !is_finite(each) || passes(each); });
}

inline bool all_between(const std::vector<double>& numbers, double low, double high) {
  return all_numbers(numbers, [&](double each) { return each >= low && each <= high; });
}

/// Whether each, times `factor`, is within `slack` of a whole number.
inline bool all_whole(const std::vector<double>& numbers, double factor = 1, double slack = 0) {
  return all_numbers(numbers, [&](double each) {
    return std::abs(each * factor - std::round(each * factor)) <= slack;
  });
}

inline std::vector<double> without_gaps(const std::vector<double>& numbers) {
  std::vector<double> kept;
  std::ranges::copy_if(numbers, std::back_inserter(kept),
                       [](double each) { return is_finite(each); });
  return kept;
}

/// Whether they never fall, and end above their start.
inline bool rises(const std::vector<double>& numbers) {
  const std::vector<double> kept = without_gaps(numbers);
  return kept.size() < 2 || (std::ranges::is_sorted(kept) && kept.back() > kept.front());
}

/// Whether one is the same as the one before.
inline bool has_repeats(const std::vector<double>& numbers) {
  const std::vector<double> kept = without_gaps(numbers);
  return std::ranges::adjacent_find(kept) != kept.end();
}

/// How many steps are within a tenth of the one before.
inline std::size_t even_steps(const std::vector<double>& numbers) {
  const std::vector<double> kept = without_gaps(numbers);
  std::size_t count = 0;
  for (std::size_t i = 2; i < kept.size(); ++i) {
    const double step = kept[i - 1] - kept[i - 2];
    if (std::abs(kept[i] - kept[i - 1] - step) <= 0.1 * std::abs(step)) ++count;
  }
  return count;
}

/// Whole numbers as the digits of a format such as %H%M. There are none unless all fit.
inline Instants unpacked(const std::vector<double>& numbers, const FormatReader& format) {
  Instants instants;
  for (const double number : numbers) {
    instants.emplace_back();
    if (!is_finite(number)) continue;
    if (number < 0 || number > 1e15 || number != std::floor(number)) return {};
    const auto instant = format.read(std::to_string(static_cast<std::int64_t>(number)));
    if (!instant || (!instant->has_date() && instant->nanoseconds > nanoseconds_a_day)) return {};
    instants.back() = *instant;
  }
  return instants;
}

/// Such as 20240315 or 202403151030, from 1900 to 2099. Unix times are below that until 2030, and
/// then hardly ever all fit.
inline Instants packed_dates(const std::vector<double>& numbers) {
  std::string format = "%Y%m%d";
  double year = 1e4;
  for (const char* const next : {"%H", "%M", "%S", ""}) {
    if (all_between(numbers, 1900 * year, 2100 * year))
      return unpacked(numbers, FormatReader{format});
    format += next;
    year *= 100;
  }
  return {};
}

/// Whether all could be a spreadsheet's days since 1900, from the first year to the last.
inline bool are_serial_days(const std::vector<double>& numbers, int first_year, int last_year) {
  return all_between(numbers, 365.25 * (first_year - 1900), 365.25 * (last_year + 1 - 1900));
}

/// Whether some have more decimals than a logger gives to seconds.
inline bool have_long_fractions(const std::vector<double>& numbers) {
  return !all_whole(numbers, 1000, 1e-6);
}

/// Whether they are whole seconds, written as days with at least seven decimals.
inline bool are_seconds_as_days(const std::vector<double>& numbers) {
  return all_whole(numbers, seconds_a_day, 0.005) && !all_whole(numbers, 1e6, 1e-3);
}

/// A spreadsheet's days, to the millisecond. Those below 1 are times of day.
inline Instants from_serial_days(const std::vector<double>& days) {
  constexpr std::chrono::sys_days day_0{std::chrono::year{1899} / 12 / 30};
  // Days that were cut to five decimals are up to 0.432 s off.
  const bool is_cut = all_whole(days, 1e5, 1e-4) && all_whole(days, seconds_a_day, 0.44);
  const double tick = is_cut || are_seconds_as_days(days) ? 1e9 : 1e6;  // ns
  Instants instants(days.size());
  for (std::size_t row = 0; row < days.size(); ++row) {
    if (!is_finite(days[row])) continue;
    const double whole = std::floor(days[row]);
    if (whole > 0) instants[row].set_date(day_0 + std::chrono::days{static_cast<int>(whole)});
    instants[row].nanoseconds = tick * std::round((days[row] - whole) * nanoseconds_a_day / tick);
    instants[row].has_clock = true;
  }
  return instants;
}

/// Of a Unix time from 2001 to 2096, in s; otherwise 0.
inline double unit_of_unix_times(const std::vector<double>& numbers) {
  for (const double unit : {1.0, 1e-3, 1e-6, 1e-9}) {
    if (all_between(numbers, 1e9 / unit, 4e9 / unit)) return unit;
  }
  return 0;
}

/// Numbers that all fit a time of day such as 1030, 103000 or 103000.25.
struct PackedClocks {
  Instants clocks = {};  // none if they do not fit
  const char* format = "";
  bool is_padded = false;  // the first has leading zeros
  bool differs = false;    // its steps are not those of the numbers
  bool passes_midnight = false;
  bool has_six_digits = false;  // the first, before any fraction
  bool is_evener = false;       // nearly all its steps are even, and more than those of the numbers
};

/// `first` is the first number as it was written.
inline PackedClocks packed_clocks(const std::vector<double>& numbers, std::string_view first,
                                  bool says_seconds = false) {
  const std::size_t digits = Scanner{first}.digits_ahead();
  const bool has_fraction = digits >= 5 && first.find_first_of(".,") == digits;
  if (digits < first.size() && !has_fraction) return {};
  const bool has_seconds =
      says_seconds || has_fraction || digits == 6 || !all_between(numbers, 0, 2400);
  const char* const format = has_seconds ? "%H%M%S" : "%H%M";
  std::vector<double> whole = numbers;
  for (double& each : whole) each = has_seconds && digits >= 5 ? std::floor(each) : each;
  PackedClocks found{unpacked(whole, FormatReader{format}), format,
                     first.starts_with('0') && (digits == 4 || digits == 6)};
  if (found.clocks.empty()) return found;
  found.has_six_digits = digits == 6;
  std::vector<double> seconds = numbers;
  std::optional<double> shift;
  for (std::size_t row = 0; row < numbers.size(); ++row) {
    if (!is_finite(numbers[row])) continue;
    double& nanoseconds = found.clocks[row].nanoseconds;
    const double own_shift = nanoseconds / 1e9 - whole[row];
    if (!shift) shift = own_shift;
    found.differs = found.differs || own_shift != *shift;
    nanoseconds += 1e3 * std::round(1e6 * (numbers[row] - whole[row]));
    seconds[row] = nanoseconds / 1e9;
  }
  const std::vector<double> kept = without_gaps(seconds);
  const auto is_midnight = [](double one, double next) { return one > next + 20 * 3600; };
  found.passes_midnight = std::ranges::adjacent_find(kept, is_midnight) != kept.end();
  const std::size_t even = even_steps(seconds);
  found.is_evener = even > even_steps(numbers) && 5 * (even + 2) >= 4 * kept.size();
  return found;
}

}  // namespace calor::detail
