#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace calor {

enum class DateOrder : unsigned char { detect, day_first, month_first, year_first };

/// What a time such as 12:30 counts.
enum class ShortClock : unsigned char { detect, hours_minutes, minutes_seconds };

/// What to do where a time is earlier than the one above it.
enum class ClockBack : unsigned char {
  refuse,
  summer_time,  // the clock was put back by an hour, so add that from there on
  sort,         // put the rows in order of time
  keep          // leave the rows as they are
};

/// For a file that can be read in two ways. An error names the option that it needs.
struct TableOptions {
  char separator = 0;     // ',', ';', '\t', '|', or ' ' for runs of blanks
  char decimal_mark = 0;  // '.' or ','
  DateOrder date_order = DateOrder::detect;
  ShortClock short_clock = ShortClock::detect;
  ClockBack clock_back = ClockBack::refuse;
  std::string time_column = {};
  std::vector<std::string> gap_words = {};  // more spellings of a missing value, such as "-9999"
  std::size_t first_line = 1;               // the lines outside these are not read
  std::size_t last_line = ~std::size_t{0};
  std::vector<std::string> time_columns = {};  // of a time in several, such as {"Day", "Clock"}
  /// As for strptime, such as "%d.%m.%Y %H.%M". The fields of several columns have a blank between.
  std::string time_format = {};
  std::optional<double> time_unit = {};  // s for each unit of a time that is plain numbers
};

}  // namespace calor
