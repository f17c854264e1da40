#pragma once

#include <calor/io/formats/csv_format.hpp>
#include <calor/io/table/contents.hpp>
#include <calor/io/table/records.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace calor::detail {

/// Trimmed and in lower case, as far as the letters of Latin-1.
inline std::string folded(std::string_view name) {
  std::string text = lower_case(trimmed(name));
  for (std::size_t i = 1; i < text.size(); ++i) {
    const auto byte = static_cast<unsigned char>(text[i]);
    if (text[i - 1] == '\xc3' && byte >= 0x80 && byte <= 0x9e && byte != 0x97)
      text[i] = static_cast<char>(byte + 0x20);
  }
  return text;
}

/// "P [W]", "P (W)", "P, W" and "P / W" are all P in W. A bare "[W]" has no name.
inline std::pair<std::string_view, std::string_view> name_and_unit(std::string_view heading) {
  const std::size_t start = std::min(heading.find_first_of("[(,/"), heading.size());
  std::string_view unit = trimmed(heading.substr(std::min(start + 1, heading.size())));
  if (unit.starts_with('(')) unit.remove_prefix(1);
  return {trimmed(heading.substr(0, start)), trimmed(unit.substr(0, unit.find_first_of("])(")))};
}

/// In s, or 0 if it is no unit of time. A year is the Julian one; a month has no one length.
inline double seconds_in(std::string_view unit) {
  constexpr std::array<std::pair<std::string_view, double>, 9> units{
      {{" s sec secs second seconds sek sekunde sekunden seconde secondes seg segundos secondi "
        "\xd1\x81 \xd1\x81\xd0\xb5\xd0\xba \xe7\xa7\x92 ",
        1},
       {" ms msec msecs millis millisec millisecs millisecond milliseconds millisekunden ", 1e-3},
       {" us usec usecs microsec microsecs \xc2\xb5s \xce\xbcs \xc2\xb5sec micros microsecond "
        "microseconds ",
        1e-6},
       {" ns nsec nsecs nanosec nanosecs nanos nanosecond nanoseconds ", 1e-9},
       {" min mins minute minutes minuten minutos minuti \xd0\xbc\xd0\xb8\xd0\xbd \xe5\x88\x86 ",
        60},
       {" h hr hrs hour hours std stunde stunden heures horas \xd1\x87 ", 3600},
       {" d day days tage jours dias ", 86400},
       {" wk week weeks wochen ", 7 * 86400},
       {" yr yrs year years jahre ", 365.25 * 86400}}};
  if (unit.empty() || unit.find(' ') != std::string_view::npos) return 0;
  const std::string word = folded(unit);
  for (const auto& [words, seconds] : units) {
    if (is_listed(word, words)) return seconds;
  }
  return 0;
}

inline bool is_unit(std::string_view text) {
  return text.starts_with('[') || text.starts_with('(') || seconds_in(text) > 0 ||
         text.find_first_of("/:") != std::string_view::npos || text.starts_with("\xc2\xb0") ||
         lower_case(text).starts_with("deg") ||
         is_listed(std::string{text},
                   " - 1 % K C F W kW mW J kJ Wh kWh V mV A mA m mm cm kg g l L ml Pa kPa MPa bar "
                   "Hz rpm Ohm Volts Celsius Kelvin TS RN Smp Avg Tot Max Min unit units Units ");
}

/// Undoes the doubled quotes of a heading, and the apostrophe of `csv_heading`.
inline std::string heading_from(std::string_view field) {
  std::string name;
  for (std::size_t i = 0; i < field.size(); ++i) {
    name += field[i];
    if (field.substr(i, 2) == "\"\"") ++i;
  }
  if (name.starts_with('\'') && is_converted(name.substr(1))) name.erase(0, 1);
  return name;
}

template <class>
std::size_t find_column(const TableContents& table, std::string_view name) {
  const std::string wanted = folded(name);
  for (int laxness = 0; laxness < 4; ++laxness) {
    std::vector<std::size_t> found;
    for (std::size_t column = 0; column < table.names.size(); ++column) {
      const std::string& own = table.names[column];
      const std::string_view part = laxness < 2 ? trimmed(own) : name_and_unit(own).first;
      if (laxness % 2 == 0 ? part == trimmed(name) : folded(part) == wanted)
        found.push_back(column);
    }
    if (found.size() == 1) return found[0];
    if (found.size() > 1) {
      fail(table.file.c_str(), " has \"", name, "\" as columns ", found[0], " and ", found[1],
           "; ask for one by its number");
    }
  }
  for (std::size_t column = 0; column < table.names.size(); ++column) {
    if (wanted == "column " + std::to_string(column)) return column;
  }
  std::string names;
  for (std::size_t i = 0; i < table.names.size() && names.size() < 300; ++i)
    append(names, i == 0 ? "\"" : ", \"", table.names[i].substr(0, 60), "\"");
  fail(table.file.c_str(), " has no column \"", name, "\"; its ", table.names.size(),
       " columns begin with ", names.c_str());
}

}  // namespace calor::detail
