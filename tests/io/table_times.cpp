// Which column of a table is its time, and how that is read.

#include <calor/io/table.hpp>

#include <cstddef>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include "support/checks.hpp"
#include "support/table_times.hpp"

using namespace calor;
using namespace test;

TEST_CASE("table times: forms that show by themselves") {
  // Each pair is 90 s apart.
  for (const std::vector<std::string>& pair : std::vector<std::vector<std::string>>{
           {"5/21/2024 09:00:00:250", "5/21/2024 09:01:30:250"},
           {"2024-03-01 10:00 CET", "2024-03-01 10:01:30 CET"},
           {"2024-10-27 02:59:00 CEST", "2024-10-27 02:00:30 CET"},
           {"2024-03-10 01:59:00 EST", "2024-03-10 03:00:30 EDT"},
           {"2024-03-01 10:00:00 IST", "2024-03-01 10:01:30 IST"},
           {"2024-03-01 10:00:00 +0100 CET", "2024-03-01T09:01:30+00:00[Europe/London]"},
           {"20240229T235900", "20240301T000030"},
           {"20240301T100000Z", "20240301T110130+0100"},
           {"20240301_095900", "20240301_100030"},
           {"2024-03-01_09-59-00", "2024-03-01_10-00-30"},
           {"1.3.2024 9.59.00", "1.3.2024 10.00.30"},
           {"20240229235900", "20240301000030"},
           {"2024-03-15T10:30.5", "2024-03-15T10:32"},
           {"T10:30.5", "T10:32"},
           {"10:30.5", "12:00.5"},
           {"10.00.00", "10.01.30"},
           {"[2024-03-01 10:00:00.5]", "[2024-03-01 10:01:30.5]"},
           {"10:00:00 15/03/2024", "10:01:30 15/03/2024"},
           {"Thu Feb 29 23:59:00 2024", "Fri Mar  1 00:00:30 2024"},
           {"Fri 15 Mar 2024 10:00:00 GMT", "Fri 15 Mar 2024 10:01:30 GMT"},
           {"31. Okt 2024 23:59:00", "1. Nov 2024 00:00:30"},
           {"45366.416666667", "45366.417708333"},
           {"0 days 00:00:00", "0 days 00:01:30"},
           {"0 s", "90 s"},
           {"0min", "1.5min"},
           {"0s", "1m 30s"},
           {"PT0S", "PT1M30S"},
       }) {
    for (const char* const heading : {"Time", "when", ""})
      check_times(log_of(heading, pair), {0, 90});
  }
  check_times(log_of("Time", {"4740 s", "4800 s"}), {4740, 4800});
  check_times(log_of("Time", {"23:59:00", "\"1 day, 0:01:00\""}), {86340, 86460});
  check_times(log_of("Time", {"23:59:00", "1.00:01:00"}), {86340, 86460});
  check_times(log_of("Time", {"-1 days +23:59:00", "0 days 00:01:00"}), {-60, 60});
  check_times("Oven 3\n\nTime,T\n4740 s,20\n4800 s,21\n", {4740, 4800});
  check_times("79 min 20.5\n80 min 21.5\n", {4740, 4800});
  check_times("2024-10-27 02:30 CEST 20.5\n2024-10-27 02:00 CET 21.5\n", {0, 1800});
}

TEST_CASE("table times: what cannot be read is never replaced") {
  for (const std::vector<std::string>& pair : std::vector<std::vector<std::string>>{
           {"03/15 10:00:00", "03/15 10:01:00"},
           {"2024-075 10:00", "2024-075 10:01"},
           {"00:00:01:50", "00:00:02:50"},
           {"2024-W11-5", "2024-W11-6"},
       }) {
    for (const char* const heading : {"Time", "when", ""})
      check_no_times(log_of(heading, pair), {pair[0], "time_format"});
    check_no_times(log_of("n,when", {"0," + pair[0], "5," + pair[1]}), {"\"when\"", "time_format"});
  }
  check_no_times("Time,T\n2024:03:15 10:00:00,20\n2024:03:15 10:00:10,21\n", {"time_format"});
  check_no_times(log_of("x,Time", {"0,noon", "1,dusk"}), {"\"Time\"", "noon"});
  check_no_times(log_of("x,Time", {"0,", "1,"}), {"\"Time\"", "only gaps"});
  check_no_times(log_of("Date,Time", {"2024-03-15,10h30", "2024-03-16,11h45"}), {"10h30"});
  check_no_times(log_of("Date,Time", {"15 III,10:00:00", "17 III,11:00:00"}), {"15 III"});
  check_times(log_of("Date,Time", {"15 III,10:00:00", "15 III,11:00:00"}), {0, 3600});
  check_noted(log_of("Time", {"10h30", "10h31"}), {"no times", "10h30"});
  check_error([] { return table_from(log_of("t", {"10:00 IST", "10:30 IDT"})); },
              {"line 3", "zone"});
}

TEST_CASE("table times: the column is chosen on evidence") {
  for (const char* const heading :
       {"Scan,Test Time (s)", "Scan,ElapsedTime", "Nr,Laufzeit [s]", "No.,Dauer (s)", "#,secs",
        ",time_s", "Time constant,Time", "t (\302\260C),tau (s)", "Scan,Time/s"}) {
    check_times(log_of(heading, {"1,0", "2,10", "3,25"}), {0, 10, 25});
  }
  check_noted(log_of("Scan,Test Time (s)", {"1,0", "2,10"}), {"the time is \"Test Time (s)\""});
  check_times(log_of("Start,t", {"2024-03-15 10:00,0", "2024-03-15 10:00,5"}), {0, 5});
  check_times("scan,test time (min),t\n1,0,20\n2,1,21\n", {0, 60});
  check_times("year,month,day,hour,t\n2024,3,1,0,20\n2024,3,1,1,21\n", {0, 3600});
  check_times(log_of("t,Dwell time (s)", {"0,7", "5,8"}), {0, 5});
  check_times(log_of("Date,Run time (h)", {"2024-03-15,7", "2024-03-16,8"}), {0, 86400});
  check_times(log_of("Date,Site,Sunrise", {"2024-03-15,A,06:30", "2024-03-16,A,06:28"}),
              {0, 86400});
  // A spreadsheet has dropped the seconds.
  check_times(log_of("Clock,Elapsed (s)", {"10:00,0", "10:00,30", "10:01,60"}), {0, 30, 60});
  check_no_times(log_of("n,Dwell time,Test time", {"1,0,0", "2,1,10"}), {"Dwell", "Test time"});
  check_no_times(log_of("x,Exposure time", {"0,5", "1,5"}), {"Exposure time", "time_column"});
  CHECK(table_from("time (s),T\n0,1\n").notes().empty());
}

TEST_CASE("table times: the first column serves only if nothing speaks against it") {
  check_times("0.5 20\n1.25 21\n4 22\n", {0.5, 1.25, 4});
  check_times("x,y\n3,1\n4,2\n9,3\n", {3, 4, 9});
  check_times("a,b\n0,1\n1,2\n5,3\n", {0, 1, 5});
  check_times("a,b\n600,1\n660,2\n720,3\n", {600, 660, 720});
  check_times("T,TEMP\n0,20\n5,21\n", {0, 5});
  check_noted("x,y\n0,1\n1,2\n", {"first of numbers", "seconds were assumed"});
  check_no_times("T1,T2\n20,30\n21,31\n22,32\n", {"\"T1\" is a temperature", "time_column"});
  check_no_times("T,k\n0,35\n100,34\n", {"\"T\" is a temperature"});
  check_no_times("inlet,outlet\n20.5,30\n21.4,31\n21.6,32\n", {"\"inlet\"", "time_column"});
  check_no_times("Depth (m),T\n0,30\n1,31\n", {"\"Depth (m)\"", "no known unit"});
  check_no_times("Site,level\nA,0\nB,1\n", {"\"level\"", "only column"});
  check_no_times("20.5\n21.5\n", {"only column"});
  check_no_times(",T\n0,30\n1,31\n", {"counts the rows"});
  check_no_times("Scan,T\n1,30\n2,31\n", {"\"Scan\" counts the rows"});
  check_times("Scan,T\n1,30\n2,31\n", {0.5, 1}, {.time_unit = 0.5});
  check_no_times("2024 3 15 10 20.5\n2024 3 15 11 21.5\n", {"part of one", "time_columns"});
  check_no_times("10,59,58,20.5\n10,59,59,20.6\n11,0,0,20.7\n", {"part of one"});
  check_no_times("Month,T\n1,20\n2,21\n", {"\"month\" is no known unit"});
  check_times("x,10 s,T (20 s)\n0,5,6\n1,6,7\n", {0, 1});
  check_times("x,remark,y\n0,,5\n1,door open 10:30,6\n", {0, 1});
  check_times("23:24:14 -> 80.25,21.5\n23:24:15 -> 80.25,21.6\n", {0, 1});
  check_no_times(log_of("Date", {"2024-03-15", "2024-03-15"}), {"same time on every row"});
}

TEST_CASE("table times: units") {
  struct Case {
    const char* heading;
    double seconds;
  };
  for (const auto& [heading, seconds] :
       {Case{"Time (min.)", 60}, Case{"Time (ns)", 1e-9}, Case{"Zeit [Std]", 3600},
        Case{"time [yr]", 31557600}, Case{"t [a]", 31557600}, Case{"TimeMs", 1e-3},
        Case{"time_mS", 1e-3}, Case{"Time in minutes", 60}, Case{"Minutes", 60}, Case{"t_h", 3600},
        Case{"millis", 1e-3}, Case{"Time (100 ms)", 0.1}, Case{"Time (probe 1) [h]", 3600},
        Case{"time (hours since 2024-01-01 00:00)", 3600}, Case{"Time of day", 1},
        Case{"Time (UTC)", 1}, Case{"Day", 86400}, Case{"Time_min_since_start", 60}}) {
    check_times(log_of(heading, {"0", "2", "3"}), {0, 2 * seconds, 3 * seconds});
  }
  for (const char* const heading : {"Time (m)", "Time (months)", "Time [ticks]", "time_m",
                                    "Time (x10 ms)", "Test time (fortnights)"}) {
    check_no_times(log_of(heading, {"0", "2"}), {heading, "no known unit", "time_unit"});
    check_times(log_of(heading, {"0", "2"}), {0, 14}, {.time_unit = 7});
  }
  check_times("Time,T\nmin.,K\n0,1\n2,2\n", {0, 120});
  check_values(table_from(log_of("Time (min)", {"0", "2"})).column(0), {0, 2});
  check_noted(log_of("Time", {"0", "2"}), {"seconds were assumed", "time_unit"});

  const std::string roast = log_of("Time1", {"00:00", "00:05"});
  check_times(roast, {0, 300});
  check_noted(roast, {"hours and minutes", "short_clock"});
  check_times(roast, {0, 5}, {.short_clock = ShortClock::minutes_seconds});
  check_times(log_of("Time (min)", {"00:00", "00:05"}), {0, 5});
}

TEST_CASE("table times: numbers that are dates") {
  check_times(log_of("Date Time", {"45366.5", "45366.75", "45367"}), {0, 21600, 43200});
  check_times(log_of("Date/Time", {"45366.41667", "45366.41736"}), {0, 60});
  check_times(log_of("Time", {"202403151059", "202403151100"}), {0, 60});
  check_times(log_of("MESS_DATUM", {"2024022923", "2024030100"}), {0, 3600});
  check_times(log_of("", {"20240229", "20240301"}), {0, 86400});
  check_values(table_from(log_of("Date", {"20240229", "20240301"})).column(0),
               {20240229, 20240301});
  check_times(log_of("Timestamp", {"1710000000", "1710000060"}), {1710000000, 1710000060});
  check_times(log_of("Timestamp", {"1710000000000", "1710000000500"}), {1710000000, 1710000000.5});
  check_times(log_of("Time", {"45360", "45420"}), {45360, 45420});
  check_no_times(log_of("Time", {"45366", "45367"}), {"spreadsheet", "time_unit"});
  check_times(log_of("Time (hhmm)", {"959", "1001"}), {0, 120});
  check_no_times(log_of("Time", {"45366.5", "45366.75"}), {"spreadsheet", "time_unit"});
  check_no_times(log_of("Time", {"240315105900", "240315110000"}), {"time_format"});
  check_no_times(log_of("Time", {"2403151059", "2403151100"}), {"%y%m%d%H%M"});
  check_no_times(log_of("Time", {"105940", "105950", "110000"}), {"%H%M%S"});
  check_no_times(log_of("Time", {"0930", "1030"}), {"%H%M"});
  check_no_times(log_of("Time", {"10.40", "10.50", "11.00"}), {"%H.%M"});
  check_no_times(log_of("Time", {"0", "0.000694444", "0.001388889"}), {"days", "time_unit"});
  check_times(log_of("Time", {"0", "0.033333333"}), {0, 0.033333333});
  check_times(log_of("Date,t", {"45366.5,60", "45366.500694444,120"}), {60, 120});
  check_times(log_of("Date (MM/DD/YY)", {"01/02/24", "01/03/24"}), {0, 86400});
  // Even seconds that happen to fit a clock.
  check_times(log_of("Time", {"0.00", "100.00", "200.00"}), {0, 100, 200});
  check_times(log_of("Time", {"100", "200", "300"}), {100, 200, 300});
  check_times(log_of("Time", {"120", "240", "355"}), {120, 240, 355});

  const std::string dotted = log_of("Time", {"10.01.00", "10.02.00"});
  check_error([&] { return table_from(dotted); }, {"10.01.00", "date_order", "%H.%M.%S"});
  check_times(dotted, {0, 60}, {.time_format = "%H.%M.%S"});
  check_times(dotted, {0, 31 * 86400}, {.date_order = DateOrder::day_first});
  check_times(log_of("Zeit", {"15.03.24", "16.03.24"}), {0, 86400});
}

TEST_CASE("table times: in several columns") {
  // From 23:59 on a leap day, two minutes pass.
  const std::vector<std::vector<std::string>> logs{
      {"Date,Site,Time", "2024-02-29,A,23:59:00", "2024-03-01,A,00:01:00"},
      {"Time,Site,Date", "23:59,A,29.02.2024", "00:01,A,01.03.2024"},
      {"Date,Time", "29.2.2024,23.59.00", "1.3.2024,00.01.00"},
      {"Date,Time", "2024-02-29 00:00:00,23:59:00", "2024-03-01 00:00:00,00:01:00"},
      {"Date,Time", "20240229,235900", "20240301,000100"},
      {"Date,Time", "45351,0.999305556", "45352,0.000694444"},
      {"Date,Time,AM/PM", "2/29/2024,11:59,PM", "3/1/2024,12:01,AM"},
      {"Date,Hour,Minute", "2024-02-29,23,59", "2024-03-01,0,1"},
      {"Year,Month,Day,Hour,Minute", "2024,2,29,23,59", "2024,3,1,0,1"},
      {"YY,MM,DD,hh,mm", "2024,02,29,23,59", "2024,03,01,00,01"},
      {"Month,Day,Time", "2,29,23:59", "3,1,00:01"},
      {"Year,DOY,HHMM", "2024,60,2359", "2024,61,1"},
      {"Year,Day,Hour_Minute", "2024,60,2359", "2024,61,1"},
      {"Day,Time", "7,23:59:00", "1,00:01:00"},
      {"Day,Time", "1,23:59:00", "2,00:01:00"},
      {"Hour,Min,Sec", "23,59,0.5", "0,1,0.5"}};
  for (const auto& log : logs) check_times(log_of(log[0], {log[1], log[2]}), {0, 120});
  check_noted(log_of(logs[0][0], {logs[0][1], logs[0][2]}), {"\"Date\" and \"Time\""});
  check_values(table_from(log_of(logs[8][0], {logs[8][1], logs[8][2]})).column("Hour"), {23, 0});

  check_times(
      "No.,Date&Time,ms,CH1\nNO.,Time,ms,degC\n1,2024/03/15 09:55:40,500,+ 80.0\n"
      "2,2024/03/15 09:55:41,0,+ 79.0\n3,2024/03/15 09:55:41,50,+ 78.0\n",
      {0, 0.5, 0.55});
  check_times(log_of("Time,sec", {"10:00:00,0.25", "10:00:00,0.5", "10:00:01,0"}), {0, 0.25, 0.75});
  check_times(log_of("Time,us", {"10:00:00,0", "10:00:00,250000"}), {0, 0.25});
  check_times("Time,ms\n10:00:00,12\n10:00:01,48\n", {0, 1});
  check_times(log_of("Date,Time (s)", {"2024-02-29,0", "2024-02-29,600", "2024-03-01,1200"}),
              {0, 600, 1200});
  check_times(log_of("Date,Time (h)", {"2024-02-29,22", "2024-02-29,23.5", "2024-03-01,1"}),
              {0, 5400, 10800});
  check_times(log_of("Hours,Minutes", {"0,0", "0.5,30"}), {0, 1800});
  check_no_times(log_of("Date,Time", {"2024-02-29,22", "2024-02-29,23", "2024-03-01,1"}),
                 {"\"Date\"", "\"Time\"", "time_unit"});
  check_no_times(log_of("Year,Month,Day", {"2023,2,28", "2023,2,29"}), {"line 3", "no such date"});
}

TEST_CASE("table times: a format reads any other form") {
  // The format, and two times that are 90 s apart.
  for (const auto& each : std::vector<std::vector<std::string>>{
           {"%m/%d %T", "12/31 23:59:00", "01/01 00:00:30"},
           {"%b %e %T", "Feb 29 23:59:00", "Mar  1 00:00:30"},
           {"%Y-%j %H:%M:%S", "2024-366 23:59:00.25", "2025-001 00:00:30.25"},
           {"%y%m%d%H%M%S", "240229235900", "240301000030"},
           {"%H%M%S", "95900", "100030"},
           {"%Hh%Mm%S", "9h59m00", "10h00m30"},
           {"%d:%H:%M:%S", "0:23:59:00", "1:00:00:30"},
           {"%T:%f", "00:00:01:50", "00:01:31:5"},
           {"%M'%S", "99'00", "100'30"},
           {"%a %I.%M.%S %p %z", "Fr 11.59.00 am +01", "Fr 1.00.30 PM +02"},
           {"%* @ %F %T %*", "run 1 @ 2024-03-01 10:00:00 a", "run 2 @ 2024-03-01 10:01:30 b"},
           {"%Y\xe5\xb9\xb4%m\xe6\x9c\x88%d\xe6\x97\xa5 %T",
            "2024\xe5\xb9\xb4"
            "3\xe6\x9c\x88"
            "1\xe6\x97\xa5 10:00:00",
            "2024\xe5\xb9\xb4"
            "3\xe6\x9c\x88"
            "1\xe6\x97\xa5 10:01:30"}}) {
    for (const char* const heading : {"Time", ""})
      check_times(log_of(heading, {each[1], each[2]}), {0, 90}, {.time_format = each[0]});
  }
  check_times("2024 2 29 2359 5 20.5\n2024 3 1 1 505 21.5\n", {0, 120.5},
              {.time_columns = {"column 0", "column 1", "column 2", "column 3", "column 4"},
               .time_format = "%Y %m %d %H%M %L"});
  check_times(log_of("a,b,c", {"29,Feb 2024,23:59", "1,Mar 2024,00:01"}), {0, 120},
              {.time_columns = {"a", "b", "c"}});
  const std::string split = log_of("Date,Time", {"2024-02-29,23h59", "2024-03-02,00h01"});
  check_times(split, {0, 86520}, {.time_column = "Time", .time_format = "%Hh%M"});
  check_times(split, {0, 86520}, {.time_format = "%Hh%M"});

  const auto check_refused = [&](const TableOptions& options,
                                 std::initializer_list<std::string_view> parts) {
    check_error([&] { return table_from(split, options); }, parts);
  };
  check_refused({.time_column = "Time", .time_format = "%H:%M"}, {"line 2", "23h59", "%H:%M"});
  check_refused({.time_columns = {"Date", "Time"}}, {"line 2", "time_format"});
  check_refused({.time_columns = {"Date", "Hour"}}, {"no column \"Hour\""});
  check_refused({.time_format = "%H:%Q"}, {"\"%Q\""});
  check_refused({.time_format = "%H%"}, {"\"%\""});
  check_refused({.time_format = "hh:mm"}, {"no code"});
  check_refused({.time_column = "Time", .time_format = "%Ih%M"}, {"23h59", "does not fit"});
  check_refused({.time_unit = 0}, {"positive"});
  check_refused({.time_format = "%T", .time_unit = 60}, {"not both"});
  check_refused({.time_column = "Date", .time_columns = {"Time"}}, {"not both"});
}

TEST_CASE("table times: an hourly log at the end of summer time") {
  const auto hours = [](std::initializer_list<const char*> clocks) {
    std::vector<std::string> times;
    for (const char* const clock : clocks) times.push_back(std::string{"27.10.2024 "} + clock);
    return log_of("Zeit", times);
  };
  const TableOptions summer{.clock_back = ClockBack::summer_time};
  const std::string autumn = hours({"01:00", "02:00", "02:00", "03:00"});
  check_times(autumn, {0, 3600, 7200, 10800}, summer);
  check_values(table_from(autumn, summer).column("Zeit"), {0, 3600, 7200, 10800});
  check_noted(autumn, {"line 4", "an hour was added"}, summer);
  check_noted(autumn, {"line 4", "summer_time"});
  check_times(hours({"01:00:01", "02:00:01", "02:00:03"}), {0, 3600, 7202}, summer);
  check_noted(hours({"00:00", "01:00", "03:00", "04:00"}), {"line 4", "put forward"});
  // Rows that were merely written twice.
  check_times(hours({"11:00", "12:00", "12:00", "13:00"}), {0, 3600, 3600, 7200}, summer);
  check_times(hours({"01:50", "02:00", "02:00", "02:10"}), {0, 600, 600, 1200}, summer);
}

TEST_CASE("table times: an EnergyPlus weather file") {
  const std::string text =
      "LOCATION,Nowhere,,,TMY,0,45,10,1,100\nDESIGN CONDITIONS,0\nTYPICAL/EXTREME PERIODS,0\n"
      "GROUND TEMPERATURES,0\nHOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0\nCOMMENTS 1,\nCOMMENTS 2,\n"
      "DATA PERIODS,1,1,Data,Sunday,1/1,12/31\n"
      "1996,2,28,23,60,?9?9,-1.5,-8,70\n1996,2,28,24,60,?9?9,99.9,-8,70\n"
      "1987,3,1,1,60,?9?9,-3.5,-8,999\n";
  for (const std::size_t first_line : {1U, 9U}) {
    const Table table = table_from(text, {.first_line = first_line});
    check_values(table.times(), {0, 3600, 7200});
    check_values(table.column("dry bulb temperature"), {-1.5, not_a_number, -3.5});
    check_values(table.column("column 8"), {70, 70, not_a_number});
    CHECK(table.skipped_lines().size() == 9 - first_line);
  }
}
