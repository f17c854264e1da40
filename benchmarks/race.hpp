#pragma once

#include <cstddef>
#include <functional>
#include <string>

namespace bench {

/// The two sides of a comparison. Each call does one round, and the rounds are equal work.
struct Sides {
  std::function<void()> calor;
  std::function<void()> peer;
  /// How far apart the two answers are after the same number of rounds.
  std::function<double()> difference;
  /// A peer in another process times itself, so that starting it is not counted.
  std::function<double()> peer_seconds = {};
};

struct Race {
  std::string name;
  std::string peer;
  int rounds;
  int threads = 1;
  double tolerance = 1e-9;  // on the difference
  std::function<Sides()> prepare;
  /// For the figure of speed against size: the cells along an axis, and the cell updates in a
  /// round.
  int cube_side = 0;
  double updates = 0;
};

/// Registers a benchmark that alternates the two sides, so that both meet the same machine, and
/// reports the median of the ratios.
void add(const Race& race);

/// `full` in a real run, and `small` when the benchmarks are only being checked.
int size(int full, int small);

/// The largest difference between two arrays.
double largest_gap(const double* first, const double* second, std::size_t count);

/// While it lives, work runs on one thread.
class OneThread {
 public:
  OneThread();
  OneThread(const OneThread&) = delete;
  OneThread& operator=(const OneThread&) = delete;
  ~OneThread();

 private:
  int before_;
};

void add_conduction();
void add_peers();
void add_steady_bodies();
void add_stepped_bodies();
void add_whole_runs();
void add_assemblies();
void add_meshes();
void add_couplings();
void add_streams();
void add_systems();
void add_compact_models();
void add_measurements();
void add_whole_systems();
void add_fractional();
void add_reports();

}  // namespace bench
