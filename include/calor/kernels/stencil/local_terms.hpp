#pragma once

#include <calor/kernels/machine/rows.hpp>
#include <calor/kernels/machine/simd.hpp>
#include <calor/kernels/machine/threads.hpp>

#include <algorithm>
#include <cstddef>
#include <vector>

namespace calor::detail {

/// What a sweep adds to a few runs of cells: gain * value - leak * cell. They are listed by row, so
/// a tile adds them while its rows are in the cache, and other rows cost nothing.
class LocalTerms {
 public:
  struct Run {
    std::size_t first = 0;  // a flat index
    std::size_t count = 0;
    std::size_t value = 0;   // the number of its value,
    bool is_spread = false;  // or of the first of one for each cell
    double gain = 0;
    double leak = 0;
  };

  /// One row of a step. The pointers are to the first of its `columns`.
  template <class Real>
  struct Row {
    std::size_t number = 0;
    IndexRange columns;
    const Real* in = nullptr;
    Real* out = nullptr;
    const Real* scale = nullptr;  // by cell; none counts as 1
  };

  /// Adds a run to a list, as more of the last one if it can be.
  static void append(std::vector<Run>& runs, const Run& run) {
    Run* const last = runs.empty() ? nullptr : &runs.back();
    if (last != nullptr && last->first + last->count == run.first && last->gain == run.gain &&
        last->leak == run.leak && last->is_spread == run.is_spread &&
        last->value + (run.is_spread ? last->count : 0) == run.value) {
      last->count += run.count;
    } else {
      runs.push_back(run);
    }
  }

  LocalTerms() = default;

  LocalTerms(const std::vector<Run>& runs, const RowLayout& layout)
      : starts_(runs.empty() ? 0 : layout.rows() + 2) {
    const auto for_each_piece = [&](const auto& visit) {
      for (Run rest : runs) {
        while (rest.count > 0) {
          const Rows row = layout.row_at(rest.first);
          Piece piece{rest, rest.first - row.first};
          piece.count = std::min(rest.count, row.length - piece.column);
          visit(piece, row.number);
          rest.first += piece.count;
          rest.count -= piece.count;
          rest.value += rest.is_spread ? piece.count : 0;
        }
      }
    };
    for_each_piece([&](const Piece&, std::size_t row) { ++starts_[row + 2]; });
    for (std::size_t row = 2; row < starts_.size(); ++row) starts_[row] += starts_[row - 1];
    runs_.resize(runs.empty() ? 0 : starts_.back());
    for_each_piece([&](const Piece& piece, std::size_t row) { runs_[starts_[row + 1]++] = piece; });
  }

  [[nodiscard]] bool touches(std::size_t first_row, std::size_t count) const {
    return !runs_.empty() && starts_[first_row] < starts_[first_row + count];
  }

  /// Calls `visit(first, count, gain * value)` for runs of cells that get the same.
  template <class Visit>
  void for_each_gain(const double* values, const Visit& visit) const {
    for (const Run& run : runs_) {
      if (!run.is_spread) visit(run.first, run.count, run.gain * values[run.value]);
      for (std::size_t i = 0; run.is_spread && i < run.count; ++i)
        visit(run.first + i, std::size_t{1}, run.gain * values[run.value + i]);
    }
  }

  /// out += factor * scale * (gain * value - leak * in).
  template <class Real>
  void add(const Row<Real>& row, double factor, const double* values) const {
    for (std::size_t i = starts_[row.number]; i < starts_[row.number + 1]; ++i) {
      const Piece& run = runs_[i];
      const std::size_t first = run.column;
      const std::size_t begin = std::max(first, row.columns.begin) - row.columns.begin;
      const std::size_t end =
          std::clamp(first + run.count, row.columns.begin, row.columns.end) - row.columns.begin;
      if (run.is_spread || run.leak != 0) {
        for (std::size_t cell = begin; cell < end; ++cell) {
          const double value =
              values[run.value + (run.is_spread ? cell + row.columns.begin - first : 0)];
          const double scale = row.scale != nullptr ? static_cast<double>(row.scale[cell]) : 1;
          row.out[cell] += static_cast<Real>(
              factor * scale * (run.gain * value - run.leak * static_cast<double>(row.in[cell])));
        }
        continue;
      }
      const auto rise = static_cast<Real>(factor * run.gain * values[run.value]);
      for_each_pack<Real, compiled_lanes<Real>>(
          begin, end, [=, out = row.out, scale = row.scale]<class P>(const P&, std::size_t cell) {
            const P share = scale != nullptr ? P::load(scale + cell) : P::filled(1);
            P::load(out + cell).plus_product(share, P::filled(rise)).store(out + cell);
          });
    }
  }

 private:
  /// What a run has in one row.
  struct Piece : Run {
    std::size_t column = 0;  // of its first cell
  };

  std::vector<std::size_t> starts_;  // by row
  std::vector<Piece> runs_;
};

}  // namespace calor::detail
