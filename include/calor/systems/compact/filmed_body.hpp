#pragma once

#include <calor/assembly/films.hpp>
#include <calor/assembly/meshing/space_surfaces.hpp>
#include <calor/kernels/dense/symmetric_factors.hpp>
#include <calor/systems/bodies/linear_body.hpp>
#include <calor/systems/compact/family.hpp>
#include <calor/systems/modes/diagonal_form.hpp>

#include <cstddef>
#include <memory>
#include <span>
#include <utility>
#include <vector>

namespace calor::detail {

/// An assembled body whose films can be changed. Its cells and its links stay as they are.
class FilmedBody {
 public:
  /// The body at some films.
  struct Setting {
    LongColumn ground;
    std::vector<Load> loads;
    Matrix d;
    Legend legend;
  };

  FilmedBody(const Assembled& body, std::span<const Query> outputs)
      : network_{std::make_shared<Network>(*body.network)},
        body_{network_, body.inputs},
        outputs_{outputs} {
    if (network_->loose_solid != nullptr) {
      fail("compact_model needs a steady state, but nothing ties \"", network_->loose_solid,
           "\" to a temperature");
    }
    large_.network = linear_network_of(*network_);
    fill_voids(*network_, large_.network.capacity, 0.0);
  }

  /// Its states are all the cells, voids too.
  [[nodiscard]] const LargeBody& large() const { return large_; }

  Setting at(const std::vector<FilmAxis>& axes, const std::vector<double>& places) {
    const PartList& list = *network_->assembly;
    for (std::size_t axis = 0; axis < axes.size(); ++axis)
      set_film(network_->parts[film_of(list, axes[axis].space)], axes[axis].film_at(places[axis]));
    tie_surfaces(*network_, network_->parts);
    Ports ports = linear_ports(body_, outputs_);
    Wiring wiring{large_.size(), std::move(ports.b), std::move(ports.c), std::move(ports.d)};
    tidy(wiring.b);
    tidy(wiring.c);
    Setting setting{LongColumn(large_.size()), loads_of(large_, wiring), wiring.d,
                    std::move(ports.legend)};
    add_ground(*network_, setting.ground.data());
    return setting;
  }

  /// The matrices within some fields, with a change of A from that of `reference`.
  static Matrices within(ColumnList fields, const Setting& setting, const Setting& reference) {
    const Index count = to_index(fields.size());
    Matrix a = Matrix::Zero(count, count);
    Matrix piece(count, to_index(column_piece));
    std::vector<double> changes;
    for (std::size_t cell = 0; cell < setting.ground.size(); ++cell) {
      if (setting.ground[cell] != reference.ground[cell]) {
        for (Index j = 0; j < count; ++j)
          piece(j, to_index(changes.size())) = fields[to_size(j)][cell];
        changes.push_back(setting.ground[cell] - reference.ground[cell]);
      }
      if (changes.size() == column_piece ||
          (!changes.empty() && cell + 1 == setting.ground.size())) {
        const Matrix rows = piece.leftCols(to_index(changes.size()));
        a -= product(rows * to_vector(changes).asDiagonal(), rows.transpose());
        changes.clear();
      }
    }
    Matrices matrices = diagonal_form({}, readings_of(setting.loads, fields), setting.d).matrices;
    matrices.a = symmetric_part(a);
    return matrices;
  }

 private:
  std::shared_ptr<Network> network_;  // its own copy
  Assembled body_;
  std::span<const Query> outputs_;
  LargeBody large_;
};

}  // namespace calor::detail
