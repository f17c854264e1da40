// Random logs in random dialects, and damaged ones.

#include <calor/io.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "support/checks.hpp"
#include "support/scratch.hpp"
#include "support/tables.hpp"

using namespace calor;
using namespace test;

namespace {

/// A logger that keeps what it has written.
class RandomLogger {
 public:
  explicit RandomLogger(unsigned seed) : random_{seed} {
    if (chance(0.5)) text += "Logger 7 in room 12" + line_end_ + line_end_;
    if (chance(0.3)) text += "# gain 2.5, 3" + line_end_;
    write_line("Time", "Clock", {"inlet", "outlet", "power"}, "state");
    if (chance(0.3)) write_line("s", "s", {"K", "K", "W"}, "-");
    // It starts after the 12th of a month, which tells a day from a month.
    auto now = static_cast<long>(86400 * (19735 + random_.count(0, 15)) + random_.count(0, 86399));
    const long start = now;
    for (std::size_t row = random_.count(2, 40); row-- > 0;) {
      write_row(now, start);
      now += static_cast<long>(random_.log_between(1, 1e6));
      if (chance(0.05)) text += line_end_;
    }
    if (chance(0.2))
      text = utf16(u'\ufeff' + std::u16string(text.begin(), text.end()), chance(0.5));
  }

  std::string text;
  std::vector<double> times;
  std::array<std::vector<double>, 3> columns;

 private:
  bool chance(double share) { return random_.between(0, 1) < share; }

  std::string one_of(const std::vector<std::string>& words) {
    return words[random_.count(0, words.size() - 1)];
  }

  static std::string padded(long number) {
    return (number < 10 ? "0" : "") + std::to_string(number);
  }

  void write_line(const std::string& date, const std::string& clock,
                  const std::array<std::string, 3>& values, const std::string& word) {
    const auto write = [&](const std::string& field, const std::string& end) {
      const bool is_quoted = quotes_all_ || field.find(separator_[0]) != std::string::npos;
      text += (is_quoted ? '"' + field + '"' : field) + end;
    };
    write(date, separator_);
    if (splits_time_) write(clock, separator_);
    if (has_words_) write(word, separator_);
    for (std::size_t i = 0; i < 3; ++i) write(values[i], i < 2 ? separator_ : line_end_);
  }

  void write_row(long now, long start) {
    std::array<std::string, 3> fields;
    for (std::size_t i = 0; i < 3; ++i) {
      const auto hundredths = static_cast<long>(random_.log_between(1, 1e7));
      const bool is_negative = chance(0.3);
      fields[i] = (is_negative ? "-" : "") + std::to_string(hundredths / 100) + mark_ +
                  padded(hundredths % 100);
      columns[i].push_back(static_cast<double>(is_negative ? -hundredths : hundredths) / 100);
      if (!chance(0.1)) continue;
      fields[i] = one_of({"NaN", "n/a", "#N/A", "--", separator_[0] == ' ' ? "NA" : ""});
      columns[i].back() = not_a_number;
    }
    times.push_back(static_cast<double>(now - start));
    const std::chrono::year_month_day date{std::chrono::sys_days{std::chrono::days{now / 86400}}};
    const std::string yyyy = std::to_string(int{date.year()});
    const std::string month = padded(unsigned{date.month()});
    const std::string day = padded(unsigned{date.day()});
    const std::array<std::string, 5> dates{
        yyyy + '-' + month + '-' + day, day + '.' + month + '.' + yyyy,
        month + '/' + day + '/' + yyyy, day + '/' + month + '/' + yyyy,
        std::to_string(now - start)};
    const long hour = now / 3600 % 24;
    std::string clock = padded(has_12_hours_ ? (hour + 11) % 12 + 1 : hour) + ':' +
                        padded(now / 60 % 60) + ':' + padded(now % 60);
    if (has_12_hours_) clock += hour < 12 ? " AM" : " PM";
    write_line(dates[form_] + (splits_time_ || form_ == 4 ? "" : ' ' + clock), clock, fields,
               one_of({"on", "off", "fan; pump, both"}));
  }

  Random random_;
  std::string separator_ = one_of({",", ", ", ";", "\t", " ", "   "});
  std::string line_end_ = one_of({"\n", "\r\n", "\r"});
  std::string mark_ = one_of({".", ","});
  std::size_t form_ = random_.count(0, 4);
  bool splits_time_ = chance(0.3) && form_ < 4;
  bool has_12_hours_ = chance(0.3);
  bool has_words_ = chance(0.3);
  bool quotes_all_ = chance(0.2);
};

}  // namespace

TEST_CASE("read_table: any dialect gives the numbers that were written") {
  for (unsigned seed = 0; seed < seeds(400); ++seed) {
    const RandomLogger log{seed};
    CAPTURE(seed);
    CAPTURE(log.text);
    const Table table = table_from(log.text);
    check_values(table.times(), log.times);
    check_values(table.column("inlet"), log.columns[0]);
    check_values(table.column("OUTLET"), log.columns[1]);
    check_values(table.column("power"), log.columns[2]);
  }
}

TEST_CASE("read_table: a damaged file gives whole columns, or an error that names it") {
  for (unsigned seed = 0; seed < seeds(200); ++seed) {
    std::string text = RandomLogger{seed}.text;
    Random random{seed};
    for (std::size_t cuts = random.count(1, 6); cuts-- > 0 && !text.empty();) {
      text.replace(random.count(0, text.size() - 1), random.count(0, 9), random.count(0, 2),
                   "\"\n,;.:/-09 e\xff\0"[random.count(0, 13)]);
    }
    try {
      const Table table = table_from(text);
      for (std::size_t i = 0; i < table.names().size(); ++i)
        CHECK(table.column(i).size() == table.rows());
    } catch (const Error& error) {
      check_message(error.what(), {"log.csv"});
    }
  }
}

TEST_CASE("read_table: it reads back what save_csv wrote, exactly") {
  const ScratchFolder folder;
  const std::vector<std::string> labels{
      "centre, \302\260C", "=1+1", "a \"b\"; c", "007", "W", "3 PM", "x  y", "#1", "nan"};
  for (unsigned seed = 0; seed < seeds(40); ++seed) {
    CAPTURE(seed);
    Random random{seed};
    std::vector<double> times{random.between(-1, 1)};
    std::vector<double> values;
    for (std::size_t row = random.count(0, 4); row-- > 0;) times.push_back(times.back() + 1.125);
    while (values.size() < times.size()) {
      const std::uint64_t bits = random.count(0, 0x7fefffff) << 32U | random.count(0, 0xffffffff);
      values.push_back(
          std::array{-std::bit_cast<double>(bits), 1.234, 5e-324, 1000.0}[random.count(0, 3)]);
    }
    const std::vector<std::string> chosen{labels[seed % labels.size()],
                                          labels[random.count(0, labels.size() - 1)]};
    detail::save_columns(folder.path / "run.csv", chosen, times, {values, times});
    const Table table = read_table(folder.path / "run.csv");
    CHECK(table.names() == std::vector<std::string>{"time (s)", chosen[0], chosen[1]});
    check_values(table.times(), times);
    check_values(table.column(1), values);
  }
}
