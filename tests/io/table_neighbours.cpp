// What the other columns and rows of a table show about its time.

#include <calor/io/table.hpp>

#include <string>
#include <vector>

#include "support/checks.hpp"
#include "support/table_times.hpp"

using namespace calor;
using namespace test;

TEST_CASE("table times: readings that are named like parts of a time") {
  const std::string hourly = "Hour,Min,Max,Mean\n1,18,22,20\n2,17,23,20\n3,19,21,20\n";
  check_times(hourly, {3600, 7200, 10800});
  check_noted(hourly, {"\"Min\" was taken as a reading", "time_columns"});
  check_times(hourly, {0, 3540, 7260}, {.time_columns = {"Hour", "Min"}});
  check_times("Date,Hour,Min,Max\n2024-03-15,1,3,12\n2024-03-15,2,5,14\n", {0, 3600});
  check_times("Hour,Min,Max (C)\n1,18,22\n2,17,23\n", {3600, 7200});
  check_times("Date,Hour,mm\n2024-03-15,1,0\n2024-03-15,2,4\n", {0, 3600});
  check_times("Date,Mean,Std\n2024-03-15,20,1.5\n2024-03-16,21,2\n", {0, 86400});
  check_no_times("Min,Max\n18,22\n19,23\n", {"\"Min\"", "time_column"});
  check_times("Hour,Min,Max\n1,0,80\n1,30,81\n2,0,82\n", {0, 1800, 3600});
  check_times("Hour,Min,Max\n1,10,20\n2,40,21\n", {0, 5400});
}

TEST_CASE("table times: parts that are named by a letter") {
  for (const char* const heading : {"h,m,s", "H,M,S", "h,min,s", "Hour,m,s"})
    check_times(log_of(heading, {"10,59,0", "10,59,30", "11,0,0"}), {0, 30, 60});
  check_times(log_of("m,s", {"0,30", "1,0"}), {0, 30});
  check_times(log_of("Y,M,D,h,m", {"2024,2,29,23,59", "2024,3,1,0,1"}), {0, 120});
  check_times(log_of("Date,h,m", {"2024-02-29,23,59", "2024-03-01,0,1"}), {0, 120});
  check_times(log_of("Day,h", {"1,12", "2,15"}), {86400, 172800});
  check_times(log_of("x,h,m", {"0,5,2", "1,6,3"}), {0, 1});
}

TEST_CASE("table times: a count and its fraction") {
  for (const char* const heading : {"sec,nanosec", "secs,nsecs", "stamp.sec,stamp.nanosec"}) {
    const std::string text = log_of(heading, {"1710496800,0", "1710496800,500000000"});
    check_times(text, {1710496800, 1710496800.5});
    check_times(text, {1710496800, 1710496800.5}, {.time_columns = {"column 0", "column 1"}});
  }
  for (const char* const heading : {"sec,usec", "tv_sec,tv_usec", "Time (s),Time (us)"})
    check_times(log_of(heading, {"100,50000", "101,0"}), {100.05, 101});
  check_times(log_of("Time (min),Time (s)", {"0,0", "0,30", "1,0"}), {0, 30, 60});
  check_times(log_of("Day,Time (s)", {"1,0", "1,60"}), {0, 60});
  check_times(log_of("Day,Time (s)", {"0,0", "0,60", "1,0"}), {0, 60, 86400});
  check_times(log_of("Year,DOY", {"2024,75.5", "2024,76"}), {75.5 * 86400, 76 * 86400});
  check_times("sec,ms\n1,12\n2,48\n", {1, 2});
  check_times(log_of("Time (s),Latency (ms)", {"1,12", "2,48"}), {1, 2});

  const std::string unnamed = log_of("a,b", {"100,50000", "101,0"});
  check_error([&] { return table_from(unnamed, {.time_columns = {"a", "b"}}); }, {"time_unit"});
  check_times(unnamed, {100.05, 101}, {.time_columns = {"a", "b"}, .time_unit = 1e-6});
}

TEST_CASE("table times: two columns that claim the time") {
  check_times(log_of("Time (min),Time (s)", {"0,0", "0,30", "1,60", "1,90"}), {0, 30, 60, 90});
  check_times(log_of("Time,Time (s)", {"0 min,0", "0 min,30", "1 min,60"}), {0, 30, 60});
  check_times(log_of("Time (min),Time (s)", {"#DIV/0!,0", "0,30", "1,60"}), {0, 30, 60});
  check_times(log_of("Time (h),Time (s)", {"0.00,0", "0.01,40", "0.02,80"}), {0, 40, 80});
  check_times(log_of("Time (s),Time (min)", {"0,0", "30,0", "60,1"}), {0, 30, 60});

  // The count is millionths of a day, whatever its name says.
  const std::string panel = log_of("TimeString,Time_ms", {"15.03.2024 10:00:00,45366416666.6667",
                                                          "15.03.2024 10:00:00,45366416672.4537",
                                                          "15.03.2024 10:00:01,45366416678.2407"});
  check_no_times(panel, {"\"TimeString\" and \"Time_ms\" disagree", "time_column", "time_unit"});
  check_times(panel, {0, 0, 1}, {.time_column = "TimeString"});
  const std::vector<double> fine =
      table_from(panel, {.time_column = "Time_ms", .time_unit = 0.0864}).times();
  CHECK(fine[1] - fine[0] == relative(0.5, 1e-4));

  check_no_times("Time,A,Time,B\n0,1,0,2\n1,1,5,2\n2,1,10,2\n", {"\"column 2\""});
  check_no_times(log_of("Time,Time (s)", {"0,0", "1,60", "2,120"}), {"disagree"});
  check_no_times(log_of("Time,Elapsed (s)", {"10:00:00,0", "10:00:05,50", "10:00:10,100"}),
                 {"disagree"});
  check_no_times(log_of("received,measured", {"2024-03-15 10:20:00,2024-03-15 10:00:00",
                                              "2024-03-15 10:20:01,2024-03-15 10:10:00"}),
                 {"\"received\" and \"measured\" disagree"});
  const std::string steps = log_of("Time,Elapsed (s)", {"10:00:00,0", "10:00:05,5", "10:00:10,0"});
  check_times(steps, {0, 5, 10});
  check_noted(steps, {"disagree"});
}

TEST_CASE("table times: a clock's digits with a fraction") {
  const TableOptions digits{.time_format = "%H%M%S"};
  for (const char* const heading : {"UTC", "Time"}) {
    for (const std::vector<std::string>& clocks : std::vector<std::vector<std::string>>{
             {"105958.50", "105959.50", "110000.50"}, {"235958.00", "235959.00", "000000.00"}}) {
      check_no_times(log_of(heading, clocks), {heading, "%H%M%S", "time_format"});
      check_times(log_of(heading, clocks), {0, 1, 2}, digits);
    }
  }
  check_no_times(log_of("UTC", {"105959.00", "110000.00"}), {"%H%M%S"});
  check_times(log_of("Date,Time", {"2024-03-15,105959.25", "2024-03-15,110000.00"}), {0, 0.75});
  check_times(log_of("Time", {"10000.0", "20000.0", "30000.0"}), {1e4, 2e4, 3e4});
}

TEST_CASE("table times: a row of units that is not just under the names") {
  for (const char* const heading :
       {"min,C\nTime,TC1", "[min],[C]\nTime,TC1", "Oven,3a\nmin,W/m2\nTime,q",
        "Time,TC1\nmin,C\nx,top", "Time,TC1\nmin,C\n,top", "Time (min),TC1\nx,top"})
    check_times(std::string{heading} + "\n0,20\n1,21\n", {0, 60});
  CHECK(table_from("min,C\nTime,TC1\n0,20\n").units() == std::vector<std::string>{"min", "C"});
  check_times("min,C\nTime (s),TC1\n0,20\n1,21\n", {0, 1});
  check_times("Interval:,min\nTime,TC1\n0,20\n1,21\n", {0, 1});
}

TEST_CASE("table times: weekdays") {
  const std::vector<double> times{0, 25 * 3600, 74 * 3600, 168 * 3600};
  const std::string week = log_of("Day,Time", {"Mon,08:00", "Tue,09:00", "Thu,10:00", "Mon,08:00"});
  check_times(week, times);
  check_times(week, times, {.time_columns = {"Day", "Time"}});
  check_times(log_of("Zeit", {"Mo 08:00", "Di 09:00", "Do 10:00", "Mo 08:00"}), times);
  check_times(log_of("Day,Time", {"Wed,08:00", "Tue,08:00", "Mon,08:00"}), {-172800, -86400, 0},
              {.clock_back = ClockBack::sort});
  check_no_times(log_of("Jour,Heure", {"lun,08:00", "mar,09:00"}), {"\"Jour\"", "as dates"});
  check_no_times(log_of("Day,Time", {"30,08:00", "2,09:00"}), {"\"Day\"", "as dates"});
  check_times(log_of("Jour,Heure", {"lun,23:00", "mar,01:00"}), {0, 7200});
}

TEST_CASE("table times: newest first across midnight") {
  const std::string text = log_of("Time", {"00:10", "00:00", "23:50", "23:40"});
  check_error([&] { return table_from(text); }, {"line 3", "sort"});
  const Table sorted = table_from(text, {.clock_back = ClockBack::sort});
  check_values(sorted.times(), {-1800, -1200, -600, 0});
  check_values(sorted.column("T"), {23.5, 22.5, 21.5, 20.5});
}

TEST_CASE("table times: a clock of 12 hours with no AM or PM") {
  const TableOptions twelve{.time_format = "%I:%M:%S"};
  for (const std::string& text :
       {log_of("Time", {"11:59:00", "12:59:00", "1:00:00"}),
        log_of("Date,Time", {"3/15/2024,11:59:00", "3/15/2024,12:59:00", "3/15/2024,1:00:00"}),
        log_of("Date,Time", {"3/15/2024,11:59:00", "3/16/2024,12:59:00", "3/16/2024,1:00:00"})}) {
    check_error([&] { return table_from(text, {.clock_back = ClockBack::summer_time}); },
                {"line 4", "%I:%M:%S", "ClockBack::sort"});
    check_times(text, {0, 3600, 3660}, twelve);
  }
  const std::string apart = log_of("Date,Time", {"3/15/2024,9:00:00", "3/16/2024,9:00:00"});
  check_error([&] { return table_from(apart, twelve); }, {"line 2", "AM or PM"});
}

TEST_CASE("table times: a column that may be minutes or a minimum") {
  for (const char* const heading : {"Hour,Min,Max Temp", "Hour,Min,Tmax", "hr,min.,T_max (C)",
                                    "Hour,Mn,High", "Hour,Min,MeanTemp"}) {
    const std::string text = std::string{heading} + "\n1,18,22\n2,17,23\n3,19,21\n";
    check_no_times(text, {"minutes or a minimum", "time_columns"});
    check_times(text, {3600, 7200, 10800}, {.time_column = "column 0"});
    check_times(text, {0, 3540, 7260}, {.time_columns = {"column 0", "column 1"}});
  }
  for (const char* const text :
       {"Hour,Min,Temp\n1,18.5,22\n2,17.25,23\n", "Hour,Temp,Min\n1,22,18\n2,23,17\n",
        "Min,Max Temp\n18,22\n19,23\n", "Hour,Min,Max Wind,Max Temp\n1,18,3,22\n2,17,4,23\n",
        "Date,Hour,Min,Max Temp\n2024-03-15,1,3,12\n2024-03-15,2,5,14\n"})
    check_no_times(text, {"\"Min\" may be minutes or a minimum"});
  check_times("Date,Mean Temp,Std\n2024-03-15,20,1.5\n2024-03-16,21,2\n", {0, 86400});

  check_times("Hour,Min,Max Temp\n1,0,80\n1,30,81\n2,0,82\n", {0, 1800, 3600});
  check_times("Hour,Min,Max Temp\n1,53,80\n2,53,81\n", {0, 3600});
  check_times("Hour,Min,Max Temp\n0,0,80\n1,30,81\n3,0,82\n", {0, 5400, 10800});
  check_times("Hour,Min,Max Temp\n1,10,20\n2,40,21\n", {0, 5400});
  check_times("Hour,Minute,Max Temp\n1,18,22\n2,17,23\n", {0, 3540});
  check_times("Hour,Min,Temp\n1,5,22\n2,2,23\n", {0, 3420});
  check_times("Min,Max Temp\n0,22\n5,23\n", {0, 300});
}

TEST_CASE("table times: a unit in a title") {
  const auto titled = [](const std::string& title, const char* heading = "Time") {
    return title + '\n' + log_of(heading, {"0", "2"});
  };
  for (const char* const title :
       {"Time in minutes", "# time unit: min", "Oven 3. All times are in minutes.", "TIME (MIN)",
        "Zeit in Minuten", "Temperature vs time [min]", "Run 4\nt / min\nOperator: Ann",
        "Time in min, sampled every 120 s", "Units of time: minutes", "Time: minutes,",
        "Time in minutes\nDwell time in hours"}) {
    for (const char* const heading : {"Time", "t", ""}) {
      if (*heading == 0 && std::string{title}.ends_with(',')) continue;
      check_times(titled(title, heading), {0, 120});
    }
  }
  check_noted(titled("Oven\nTime in hours"), {"3600 s", "line 2"});
  check_times(titled("Dwell time in hours", "Dwell time"), {0, 7200});
  check_times(titled("Time in hours", "Time (s)"), {0, 2});
  check_times(titled("Time in hours"), {0, 1}, {.time_unit = 0.5});
  check_times("Time in mm:ss\n" + log_of("Time", {"00:00", "00:05"}), {0, 5});
  check_times("Time in hh:mm\n" + log_of("Time", {"00:00", "00:05"}), {0, 300});
  for (const char* const title :
       {"Units: min and C", "Cooling curve (hours)", "Dwell time in hours", "Time in 0.1 s",
        "Time in months", "Time in min\nTime in h", "Oven log; minutes"})
    check_no_times(titled(title), {"\"Time\"", "line ", "time_unit"});
  for (const char* const title :
       {"Interval: 5 min", "Sample time (ms): 2000", "Flow in l/min", "Min/Max thermometer",
        "Day 3, day shift", "Made in US", "Time: 10 min", "Duration [h] = 2", "Room: D",
        "Time in seconds", "Start time: 10:00 h", "Time step in ms", "Times in US Eastern",
        "Feed (t/hour)", "Operator: JD", "Statistic: Min", "Measured in day shift",
        "Time of day is not logged"})
    check_times(titled(title), {0, 2});
}

TEST_CASE("table times: Julian days and MATLAB's") {
  for (const double day : {2460385.0, 60384.0, 739326.0, 75.0}) {
    const std::vector<std::string> days{std::to_string(day + 0.25), std::to_string(day + 0.5)};
    const std::vector<double> seconds{86400 * (day + 0.25), 86400 * (day + 0.5)};
    for (const char* const heading : {"JD", "MJD", "datenum", "Time (JD)", "BJD_TDB", "Julian Day"})
      check_times(log_of(heading, days), seconds);
    check_times("Time in Julian days\n" + log_of("Time", days), seconds);
    check_times("% time is MATLAB datenum\n" + log_of("Time", days), seconds);
    check_times(log_of("Time", days), seconds, {.time_unit = 86400});
    if (day < 366) continue;
    for (const char* const heading : {"Time", "t", ""})
      check_no_times(log_of(heading, days), {"days of 86400 s", "time_unit"});
  }
  check_times(log_of("DateNum", {"739326", "739327"}), {739326 * 86400.0, 739327 * 86400.0});
  check_times(log_of("Scan,JD", {"1,2460385", "2,2460386"}),
              {2460385 * 86400.0, 2460386 * 86400.0});
  check_times(log_of("Year,JD,Hour", {"2023,365,23", "2024,1,0"}), {0, 3600});
  check_no_times(log_of("Time", {"739326", "739333"}), {"\"Time\"", "MATLAB"});
  check_no_times(log_of("Time", {"60384.41667", "60384.42361"}), {"modified Julian"});
  check_no_times(log_of("Julian Date", {"2023365", "2024001"}), {"%Y%j"});
  check_times(log_of("Time", {"739326", "739336"}), {739326, 739336});
  check_times(log_of("Time", {"60384.1", "60384.2"}), {60384.1, 60384.2});
  check_times(log_of("Time (s)", {"739326.5", "739327"}), {739326.5, 739327});
}
