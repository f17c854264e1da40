#include <calor/io/table.hpp>

#include <cmath>
#include <cstddef>
#include <filesystem>
#include <string>
#include <vector>

#include "support/checks.hpp"
#include "support/scratch.hpp"
#include "support/tables.hpp"

using namespace calor;
using namespace test;

namespace {

using Words = std::vector<std::string>;
using Lines = std::vector<std::size_t>;

void check_refusal(const std::string& text, std::initializer_list<std::string_view> parts,
                   const TableOptions& options = {}) {
  check_error([&] { return table_from(text, options); }, parts);
}

}  // namespace

TEST_CASE("read_table: one table in many dresses") {
  for (const char* const text : {
           "t,T in\n0,20.5\n60,-3e2\n",
           "t;T in\r\n0;20,5\r\n60;-3e2",
           "t\tT in\r0\t20,5\r60\t\342\210\222300\r",
           "t      T in\n 0     20.5\n60   -300.\n",
           "t | T in\n--|--\n0 | +20.5\n60 | -3.0D+02\n",
           "\"t\",\"T in\"\n\"0\",\"20,5\"\n\"60\",\"-300\"\n",
           "\xef\xbb\xbfsep=;\nt;T in;\n0;20.5;\n;;\n60;-300;\n\n\x1a",
           "Rig 4\nrate,0.01\n\nt , T in \ns,\260C\n0,20.5\n# paused\n60,-300\nEnd of data\n",
           "Serial: 1234\nStart: 2024-01-01 10:00\nRate;60\n\nt;T in\n0;20.5\n60;-300\n",
           "# t,T in\n0,20.5\n60,-300\n",
           "t,T in\n0,20.5\nt,T in\n60,-300\n",
       }) {
    CAPTURE(std::string{text});
    const Table table = table_from(text);
    CHECK(table.names() == Words{"t", "T in"});
    check_values(table.column(0), {0, 60});
    check_values(table.column("  t IN "), {20.5, -300});
  }
}

TEST_CASE("read_table: encodings") {
  const std::u16string text = u"Zeit;Außen €\r\n0;1,5\r\n1;2,5\r\n";
  for (const std::string& bytes : {std::string{"Zeit;Au\xdf"
                                               "en \x80\n0;1,5\n1;2,5\n"},
                                   utf16(text, false), utf16(text, true),
                                   utf16(u'\ufeff' + text, false), utf16(u'\ufeff' + text, true)}) {
    check_values(table_from(bytes).column("Au\xc3\x9f"
                                          "en \xe2\x82\xac"),
                 {1.5, 2.5});
  }
  // An overlong form and a surrogate are no UTF-8, so these bytes are Windows-1252.
  CHECK(table_from("t,\xe0\x80\xb0\n0,1\n").names()[1] == "\xc3\xa0\xe2\x82\xac\xc2\xb0");
  check_message(table_from("t,\xed\xb0\xb0\n0,1\n").notes().back(), {"Windows-1252"});
  check_refusal("PK\3\4 and so on", {"workbook", "CSV"});
  check_refusal(std::string{"t,T\n0,1\n1,2\0\n2,3\n", 17}, {"line 3", "zero byte"});
}

TEST_CASE("read_table: gaps, text and skipped lines") {
  const Table table = table_from(
      "A title\n"
      "time [min],T (K),state,P\n"
      "0,1,idle,5\n"
      "1,,\"on, \"\"hot\"\"\nand loud\",NaN\n"
      "2,#N/A\n"
      "The door was opened\n"
      "3,4,off,-\n");
  CHECK(table.rows() == 4);
  CHECK(table.units() == Words{"min", "K", "", ""});
  CHECK(table.skipped_lines() == Lines{1, 7});
  check_values(table.column("T"), {1, not_a_number, not_a_number, 4});
  check_values(table.column("P"), {5, not_a_number, not_a_number, not_a_number});
  check_values(table.times(), {0, 60, 120, 180});
  CHECK(table.samples("T (K)")(60) == 2);
  CHECK(table.has_text("state"));
  check_error([&] { return table.column("state"); }, {"line 3", "idle", "no number"});
  check_error([&] { return table.column("Q"); }, {"no column \"Q\"", "\"state\""});
  check_error([&] { return table.column(4); }, {"no column 4"});
  check_error([&] { return table_from("t,T,T\n0,1,2\n").column("T"); }, {"columns 1 and 2"});
  check_error([&] { return table_from("t,T\n0,1\n1,OVER\n2,3\n").column(1); },
              {"line 3", "gap_words"});
  check_values(table_from("t,T\n0,-999\n1,OVER\n2,3\n", {.gap_words = {"OVER", "-999"}}).column(1),
               {not_a_number, not_a_number, 3});
  CHECK(table_from("0 1\n2 3\n").names() == Words{"column 0", "column 1"});
  CHECK(table_from("t,T\n").rows() == 0);
  CHECK(table_from("t,T\n0,20.5 K\n1,21 K\n").has_text("T"));
}

TEST_CASE("read_table: the signs and codes of instruments") {
  const Table scanned =
      table_from("t,a,b\n0,+ 80.0,-9.9E+37\n1,-  7.5,21\n2,9.91E37,+9.90000E+37\n");
  check_values(scanned.column("a"), {80, -7.5, not_a_number});
  check_values(scanned.column("b"), {not_a_number, 21, not_a_number});
  check_message(scanned.notes().back(), {"9.9E+37", "\"b\"", "2 of its rows"});
  const Table serial =
      table_from("23:24:14.141 -> 80.25\n23:24:15.141 -> -127.00\n", {.gap_words = {"-127"}});
  check_values(serial.column(2), {80.25, not_a_number});
  const Table reset = table_from("t;T\n84,0;20,5\n85,0;85,00\n", {.gap_words = {"85"}});
  check_values(reset.column("t"), {84, 85});
  check_values(reset.column("T"), {20.5, not_a_number});
  check_values(table_from("id,state,changed\ntank,unavailable,2024-05-21T09:00:00.000Z\n"
                          "tank,55.5,2024-05-21T09:01:00.125Z\ntank,unknown,2024-05-21T09:02:00Z\n")
                   .column("state"),
               {not_a_number, 55.5, not_a_number});
}

TEST_CASE("read_table: no row is dropped unseen") {
  check_refusal("t,T\nO,1\n1,2\n2,3\n3,4\n", {"line 2", "\"O\""});
  check_refusal("t,T\n0,1\n1,2\n2,3\nmean,2\n", {"line 5", "last_line"});
  CHECK(table_from("t,T\n0,1\n1,2\n2,3\nmean,2\n", {.last_line = 4}).rows() == 3);
  check_refusal("t,T\n0,1\n1,2,5\n2,3\n", {"line 3", "2 names"});
  check_refusal("t,T\n0,20,5\n1,21,5\n", {"line 2", "3 fields", "2 names"});
}

TEST_CASE("read_table: a mark between thousands, or a decimal one") {
  const std::string either = "t;P\n0;1,234\n1;2,500\n";
  check_refusal(either, {"line 2", "1,234", "decimal_mark"});
  check_values(table_from(either, {.decimal_mark = ','}).column(1), {1.234, 2.5});
  check_values(table_from(either, {.decimal_mark = '.'}).column(1), {1234, 2500});
  check_values(table_from(either + "2;0,5\n").column(1), {1.234, 2.5, 0.5});
  check_values(table_from(either + "2;1,000.5\n").column(1), {1234, 2500, 1000.5});
  check_values(table_from("t;P\n0,5;1.234\n1;1.234.567\n").column(1), {1234, 1234567});
  check_values(table_from("t,P\n0,1.234\n1,2.500\n").column(1), {1.234, 2.5});
  check_refusal("t;P\n0;1,5\n1;2.5\n", {"line 2", "line 3", "decimal"});
}

TEST_CASE("read_table: dates and clock times") {
  // Each pair is 26 hours and 30.5 s apart, over a leap day's end.
  for (const char* const rows : {
           "2024-02-29T23:00:00,1\n2024-03-02T01:00:30.5,2\n",
           "2024-02-29 23:00:00Z,1\n2024-03-02 06:30:30.5+05:30,2\n",
           "29.02.2024 23:00,1\n2.3.2024 1:00:30.5,2\n",
           "29/02/24 23:00,1\n02/03/24 01:00:30.500,2\n",
           "2/29/2024 11:00 PM,1\n3/2/2024 1:00:30.5 am,2\n",
           "29-Feb-2024 23:00:00,1\n\"March 2, 2024 01:00:30.5\",2\n",
       }) {
    CAPTURE(std::string{rows});
    check_values(table_from(std::string{"when,T\n"} + rows).times(), {0, 93630.5});
  }
  const Table split =
      table_from("n;Date;Time;T\n1;31.12.2023;23:59:00;5\n2;01.01.2024;00:01:00;7\n");
  CHECK(split.samples("T")(60) == 6);
  check_values(table_from("Time,T\n11:59 AM,1\n12:01 PM,2\n").times(), {0, 120});
  const Table night = table_from("Time,T\n23:59:59,1\n00:00:01,2\n");
  check_values(night.times(), {0, 2});
  check_message(night.notes().at(0), {"line 3", "midnight"});

  const std::string either = "day,T\n01/02/2024,1\n01/03/2024,2\n";
  check_refusal(either, {"line 2", "01/02/2024", "date_order"});
  check_values(table_from(either, {.date_order = DateOrder::day_first}).times(), {0, 29 * 86400});
  check_values(table_from(either, {.date_order = DateOrder::month_first}).times(), {0, 86400});
  check_refusal("day,T\n2023-02-28,1\n2023-02-29,2\n", {"line 3", "no such date"});
  check_refusal("t,T\n2024-01-01 10:00Z,1\n2024-01-01 11:00,2\n", {"line 3", "zone"});
  check_refusal("t,T\n00:30,1\n45:00,2\n", {"line 3", "short_clock"});
  check_values(
      table_from("t,T\n00:30,1\n45:00,2\n", {.short_clock = ShortClock::minutes_seconds}).times(),
      {0, 2670});
  check_error([] { return table_from("Date,T\n1.5,1\n2,2\n").times(); }, {"plain numbers"});
}

TEST_CASE("read_table: a clock that goes back") {
  const std::string autumn = "t,T\n27.10.2024 02:20,1\n27.10.2024 02:50,2\n27.10.2024 02:10,3\n";
  check_refusal(autumn, {"line 4", "goes back by 2400 s", "clock_back"});
  check_values(table_from(autumn, {.clock_back = ClockBack::summer_time}).times(), {0, 1800, 3000});
  check_values(table_from(autumn, {.clock_back = ClockBack::sort}).column("T"), {3, 1, 2});
  const Table kept = table_from(autumn, {.clock_back = ClockBack::keep});
  check_values(kept.column("t"), {0, 1800, -600});
  check_error([&] { return kept.samples("T"); }, {"line 4", "goes back"});
  check_values(table_from("x,k\n5,1\n3,2\n").column("x"), {5, 3});
  CHECK(table_from("x,k\n5,1\n3,2\n", {.time_column = "k"}).samples("x")(1.5) == 4);
}

TEST_CASE("read_table: limits, and files that are no tables") {
  const ScratchFolder folder;
  check_error([&] { return read_table(folder.path / "none.csv"); }, {"cannot read", "none.csv"});
  check_error([&] { return read_table(folder.path); }, {"cannot read"});
  put_file(folder.path / "huge.csv", "");
  std::filesystem::resize_file(folder.path / "huge.csv", (1U << 30U) + 1);
  check_error([&] { return read_table(folder.path / "huge.csv"); }, {"at most 1 GiB"});
  check_refusal("t,T\n0,1\n1," + std::string(1U << 20U, '1'), {"line 3", "at most 1048576 bytes"});
  std::string wide = "0";
  for (int i = 0; i < 16384; ++i) wide += ",1";
  check_refusal(wide, {"at most 16384 columns"}, {.separator = ','});
  check_refusal("", {"no rows"});
  check_refusal("Dear reader,\nthis is a letter.\n", {"no rows"});
  check_refusal("0,1\n", {"separator"}, {.separator = 'x'});
}
