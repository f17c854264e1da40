// Runs every comparison and prints one table. Takes Google Benchmark's flags, and --small.

#include <calor/io/pictures.hpp>

#include <benchmark/benchmark.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdio>
#include <string>
#include <string_view>
#include <vector>

#include "race.hpp"
#include "timing.hpp"

#ifdef _OPENMP
#include <omp.h>
#endif

namespace bench {

namespace {

struct Result {
  Race race;
  double calor_seconds;
  double peer_seconds;
  double ratio;
  double low_ratio;
  double high_ratio;
  double difference;

  [[nodiscard]] bool agrees() const { return difference <= race.tolerance; }
};

bool is_small = false;
std::vector<Result> results;

/// Returns how many were allowed before.
int use_threads([[maybe_unused]] int count) {
#ifdef _OPENMP
  const int before = omp_get_max_threads();
  omp_set_num_threads(count);
  return before;
#else
  return 1;
#endif
}

void run(benchmark::State& state, const Race& race) {
  use_threads(race.threads);
  const Sides sides = race.prepare();
  std::vector<double> calor;
  std::vector<double> peer;
  std::vector<double> ratios;
  for ([[maybe_unused]] auto round : state) {
    calor.push_back(seconds_of(sides.calor));
    peer.push_back(seconds_of(sides.peer));
    if (sides.peer_seconds) peer.back() = sides.peer_seconds();
    ratios.push_back(peer.back() / calor.back());
    state.SetIterationTime(calor.back());
  }
  results.push_back({race, quantile(calor, 0.5), quantile(peer, 0.5), quantile(ratios, 0.5),
                     quantile(ratios, 0.25), quantile(ratios, 0.75), sides.difference()});
  state.counters["times_as_fast"] = results.back().ratio;
  if (!results.back().agrees()) state.SkipWithError("the peer's answer differs");
}

void print_table() {
  std::puts("\n| work | threads | peer | calor, s | peer, s | times as fast (quartiles) |");
  std::puts("|---|---|---|---|---|---|");
  for (const Result& result : results) {
    const Race& race = result.race;
    if (race.cube_side > 0 && result.agrees()) continue;
    std::printf("| %s | %d | %s | %.3g | %.3g | %.3g (%.3g to %.3g)", race.name.c_str(),
                race.threads, race.peer.c_str(), result.calor_seconds, result.peer_seconds,
                result.ratio, result.low_ratio, result.high_ratio);
    if (!result.agrees()) std::printf(" ANSWERS DIFFER BY %g", result.difference);
    std::puts(" |");
  }
}

void draw_speed_against_size() {
  calor::Trace ours{"calor"};
  calor::Trace theirs{"hand-written loop"};
  for (const Result& result : results) {
    if (result.race.cube_side == 0) continue;
    ours.add(result.race.cube_side, result.race.updates / result.calor_seconds / 1e6);
    theirs.add(result.race.cube_side, result.race.updates / result.peer_seconds / 1e6);
  }
  if (ours.x.empty()) return;
  calor::save_picture("speed.svg", calor::Chart{"Forward steps on a cube, one thread",
                                                "cells along each axis",
                                                "million cell updates a second",
                                                {ours, theirs},
                                                /*log_x=*/true});
}

}  // namespace

int size(int full, int small) { return is_small ? small : full; }

double largest_gap(const double* first, const double* second, std::size_t count) {
  double largest = 0;
  for (std::size_t i = 0; i < count; ++i) {
    const double gap = std::abs(first[i] - second[i]);
    if (std::isnan(gap)) return gap;
    largest = std::max(largest, gap);
  }
  return largest;
}

OneThread::OneThread() : before_{use_threads(1)} {}
OneThread::~OneThread() { use_threads(before_); }

void add(const Race& race) {
#ifndef _OPENMP
  if (race.threads > 1) return;
#endif
  const std::string name = race.name + "/threads:" + std::to_string(race.threads);
  benchmark::RegisterBenchmark(name.c_str(), run, race)
      ->Iterations(size(race.rounds, 1))
      ->UseManualTime()
      ->Unit(benchmark::kMillisecond);
}

}  // namespace bench

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  bench::is_small = argc == 2 && std::string_view{argv[1]} == "--small";
  if (!bench::is_small && benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
  bench::add_conduction();
  bench::add_peers();
  bench::add_systems();
  bench::add_fractional();
  bench::add_streams();
  bench::add_steady_bodies();
  bench::add_stepped_bodies();
  bench::add_whole_runs();
  bench::add_assemblies();
  bench::add_meshes();
  bench::add_couplings();
  bench::add_compact_models();
  bench::add_measurements();
  bench::add_reports();
  bench::add_whole_systems();
  benchmark::RunSpecifiedBenchmarks();
  if (!bench::is_small) {
    bench::print_table();
    bench::draw_speed_against_size();
  }
  return std::ranges::all_of(bench::results, &bench::Result::agrees) ? 0 : 1;
}
