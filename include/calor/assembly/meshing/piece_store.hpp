#pragma once

#include <calor/network/network.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <utility>
#include <vector>

namespace calor::detail {

/// Follows which cell stores the heat of which piece of solid, as slivers are housed and fed.
class PieceStore {
 public:
  explicit PieceStore(const Network& network) : network_{&network} {}

  /// A cut cell's own piece must come before its guests.
  void add(std::size_t flat, const Point<3>& point, double volume, bool is_own) {
    (is_own ? list_of(flat) : pieces_of(flat)).push_back({point, volume});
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
    const std::vector<Piece> given = std::exchange(list_of(from), {});
    std::vector<Piece>& taken = pieces_of(to);
    taken.insert(taken.end(), given.begin(), given.end());
  }

  /// As `Network::pieces` has them.
  [[nodiscard]] std::vector<StoredPiece> listed() const {
    std::vector<StoredPiece> all;
    for (std::size_t flat = 0; flat < numbers_.size(); ++flat) {
      const std::vector<Piece>& pieces = lists_[numbers_[flat]];
      if (pieces.empty()) continue;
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

  std::vector<Piece>& list_of(std::size_t flat) {
    numbers_.resize(network_->cells());
    if (numbers_[flat] == 0) {
      numbers_[flat] = static_cast<std::uint32_t>(lists_.size());
      lists_.emplace_back();
    }
    return lists_[numbers_[flat]];
  }

  /// A cell that has none yet is whole.
  std::vector<Piece>& pieces_of(std::size_t flat) {
    std::vector<Piece>& pieces = list_of(flat);
    if (pieces.empty()) pieces.push_back({network_->centre(flat), network_->cell(flat).volume()});
    return pieces;
  }

  const Network* network_;
  std::vector<std::uint32_t> numbers_;       // by cell, of its list
  std::deque<std::vector<Piece>> lists_{1};  // the first stays empty
};

}  // namespace calor::detail
