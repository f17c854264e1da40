#pragma once

#include <calor/network/network.hpp>

#include <algorithm>
#include <cstddef>
#include <map>
#include <utility>
#include <vector>

namespace calor::detail {

/// Follows which cell stores the heat of which piece of solid, as slivers are housed and fed.
class PieceStore {
 public:
  explicit PieceStore(const Mesh& mesh) : mesh_{&mesh} {}

  /// A cut cell's own piece must come before its guests.
  void add(std::size_t flat, const Point<3>& point, double volume, bool is_own) {
    (is_own ? by_cell_[flat] : pieces_of(flat)).push_back({point, volume});
  }

  /// Takes the same share of each of a cell's pieces.
  void move(std::size_t from, std::size_t to, double volume) {
    std::vector<Piece>& given = pieces_of(from);
    std::vector<Piece>& taken = pieces_of(to);
    const double share = volume / volume_of(given);
    for (Piece& piece : given) {
      taken.push_back({piece.point, share * piece.volume});
      piece.volume -= taken.back().volume;
    }
  }

  /// Takes as few pieces as will do, so that they do not multiply where many cells lend and borrow.
  void move_from_largest(std::size_t from, std::size_t to, double volume) {
    std::vector<Piece>& given = pieces_of(from);
    std::vector<Piece>& taken = pieces_of(to);
    std::sort(given.begin(), given.end(),
              [](const Piece& a, const Piece& b) { return a.volume > b.volume; });
    for (auto piece = given.begin(); piece != given.end() && volume > 0; ++piece) {
      taken.push_back({piece->point, std::min(volume, piece->volume)});
      piece->volume -= taken.back().volume;
      volume -= taken.back().volume;
    }
  }

  /// The first cell then stores nothing.
  void move_all(std::size_t from, std::size_t to) {
    const std::vector<Piece> given = std::move(by_cell_.extract(from).mapped());
    std::vector<Piece>& taken = pieces_of(to);
    taken.insert(taken.end(), given.begin(), given.end());
  }

  /// As `Network::pieces` has them.
  [[nodiscard]] std::vector<StoredPiece> listed() const {
    std::vector<StoredPiece> all;
    for (const auto& [flat, pieces] : by_cell_) {
      const double volume = volume_of(pieces);
      for (const Piece& piece : pieces) all.push_back({flat, piece.point, piece.volume / volume});
      const auto first = all.end() - std::ssize(pieces);
      std::iter_swap(first, std::max_element(first, all.end(), [](const auto& a, const auto& b) {
                       return a.share < b.share;
                     }));
    }
    return all;
  }

 private:
  struct Piece {
    Point<3> point{};
    double volume = 0;
  };

  static double volume_of(const std::vector<Piece>& pieces) {
    double sum = 0;
    for (const Piece& piece : pieces) sum += piece.volume;
    return sum;
  }

  /// A cell that has none yet is whole.
  std::vector<Piece>& pieces_of(std::size_t flat) {
    std::vector<Piece>& pieces = by_cell_[flat];
    const CellIndex<3> cell = index_at(mesh_->shape(), flat);
    if (pieces.empty()) pieces.push_back({mesh_->centre(cell), mesh_->volume(cell)});
    return pieces;
  }

  const Mesh* mesh_;
  std::map<std::size_t, std::vector<Piece>> by_cell_;
};

}  // namespace calor::detail
