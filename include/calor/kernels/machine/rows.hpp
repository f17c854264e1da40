#pragma once

#include <calor/kernels/machine/blocks.hpp>

#include <algorithm>
#include <cstddef>
#include <vector>

// A field holds one box after another, and each box one row after another.
namespace calor::detail {

/// Rows of one box that follow each other.
struct Rows {
  std::size_t box = 0;
  std::size_t in_box = 0;  // the number of the first row there
  std::size_t number = 0;  // and among the rows of all the boxes
  std::size_t first = 0;   // the flat index of its first cell
  std::size_t count = 0;
  std::size_t length = 1;

  [[nodiscard]] IndexRange cells() const { return {first, first + count * length}; }

  /// Some of these, counted from the first.
  [[nodiscard]] Rows part(std::size_t from, std::size_t how_many) const {
    return {box, in_box + from, number + from, first + from * length, how_many, length};
  }
};

/// Where each box lies in a field.
class RowLayout {
 public:
  RowLayout() = default;

  /// Of one box.
  RowLayout(std::size_t cells, std::size_t length) { add_box(cells, length); }

  void add_box(std::size_t cells_in_box, std::size_t length) {
    boxes_.push_back({boxes_.size(), 0, rows(), cells(), cells_in_box / length, length});
  }

  [[nodiscard]] const std::vector<Rows>& boxes() const { return boxes_; }
  [[nodiscard]] std::size_t cells() const { return boxes_.empty() ? 0 : boxes_.back().cells().end; }
  [[nodiscard]] std::size_t rows() const {
    return boxes_.empty() ? 0 : boxes_.back().number + boxes_.back().count;
  }

  [[nodiscard]] const Rows& box_at(std::size_t cell) const {
    return *std::partition_point(boxes_.begin(), boxes_.end() - 1,
                                 [cell](const Rows& box) { return box.cells().end <= cell; });
  }

  [[nodiscard]] Rows row_at(std::size_t cell) const {
    const Rows& box = box_at(cell);
    return box.part((cell - box.first) / box.length, 1);
  }

  /// All the rows, in tasks for threads of about `block_length` cells each.
  [[nodiscard]] std::vector<Rows> tasks() const {
    std::vector<Rows> all;
    for (const Rows& box : boxes_) {
      const std::size_t share = divide_up(block_length, box.length);
      for (std::size_t row = 0; row < box.count; row += share)
        all.push_back(box.part(row, std::min(share, box.count - row)));
    }
    return all;
  }

 private:
  std::vector<Rows> boxes_;
};

}  // namespace calor::detail
