#pragma once

#include <calor/model/of_temperature.hpp>
#include <calor/kernels/machine/threads.hpp>
#include <calor/kernels/machine/buffer.hpp>
#include <calor/kernels/machine/window.hpp>
#include <calor/model/erased_material.hpp>
#include <calor/network/mesh.hpp>
#include <calor/network/surface.hpp>
#include <calor/network/ties.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>

namespace calor::detail {

/// What some cells are made of.
struct Substance {
  std::array<double, 3> conductivity{};  // W/(m K), by axis
  double capacity = 0;                   // J/(m^3 K)
  /// Its number among the variable materials, which then stands for both of those.
  std::optional<std::uint32_t> variable = {};
  /// Its cells conduct nothing, and have a token capacity so that nothing divides by 0.
  bool is_void = false;
};

/// A resistance between two substances, in m^2 K/W.
struct SubstanceContact {
  std::array<std::uint32_t, 2> between{};  // the lower number first
  double resistance = 0;
};

/// Cells that follow each other in memory, and the volume that a source heats in each.
struct HeatedRun {
  std::size_t first = 0;
  std::size_t count = 0;
  double volume = 0;
};

/// A cell gets its run's `volume` times the input, or times the law at its temperature.
struct Source {
  std::size_t input = 0;
  bool is_everywhere = false;
  Buffer<HeatedRun> runs = {};
  bool is_exchange = false;  // then times how far it is below the input
  Callback<Tangent(double temperature)> law = {};
  std::size_t heater = 0;  // its number among an assembly's parts
};

/// Two neighbours in the window. `next` lies beyond the high side of `flat` along an axis.
struct CellPair {
  std::size_t flat = 0;
  std::size_t next = 0;
  double area = 0;
  std::array<double, 2> depths{};  // of their half cells
  double contact = -1;             // m^2 K/W, in place of that between their substances
};

struct PartList;

/// The cheapest form that holds a network's links.
enum class Form : unsigned char {
  separable,  // one operator for each axis: a number if its cells are alike, or else a ladder
  layered,    // the same, but that the others have a factor for each cell along `layer_axis`
  linked,     // a conductance for each link
  nonlinear   // links and surfaces that depend on the field; see network/nonlinear/
};

/// A body as cell-centred finite volumes: C dT/dt = -K T + inputs. It never changes once it is
/// assembled. Its arrays cover the window, and a uniform box needs none of the size of a field.
struct Network {
  Network(Mesh cells, const Window& held) : mesh{std::move(cells)}, window{held} {}

  Mesh mesh;
  Window window;
  Form form = Form::linked;
  std::optional<std::size_t> layer_axis;  // the only one along which the substances vary
  Buffer<Substance> substances;
  Buffer<std::uint32_t> substance_numbers;  // by cell; none if there is only one substance
  Buffer<OptionalMaterial> variable_materials;
  Buffer<SubstanceContact> contacts;  // sorted
  Buffer<SurfacePart> parts;
  Buffer<Surface> surfaces;
  Buffer<Source> sources;
  double floor = -unbounded;  // absolute zero, if it radiates
  std::size_t numbered_inputs = 0;  // those of a system; after them come the films' coefficients

  // An assembly has these too.
  Shared<PartList> assembly;
  Buffer<IndexRange> voids;
  Buffer<double> volume_shares;          // by cell; none if no cell is cut
  std::array<Buffer<CellPair>, 3> cuts;  // by axis and rising cell, the pairs that a shape alters
  const char* loose_solid = nullptr;     // one that nothing ties to a temperature

  [[nodiscard]] bool is_void(std::size_t flat) const { return !voids.empty() && substance(flat).is_void; }
  [[nodiscard]] double volume_share(std::size_t flat) const {
    return volume_shares.empty() ? 1 : volume_shares[flat];
  }

  /// Whether a source depends on the cells' temperatures.
  [[nodiscard]] bool has_feedback() const {
    for (const Source& source : sources) {
      if (source.is_exchange || source.law) return true;
    }
    return false;
  }

  /// Where the values of an element of a surface are read, beside a point of its cell.
  [[nodiscard]] Point<3> input_point(const Surface& surface, std::size_t number, Point<3> point,
                                     double offset) const {
    if (surface.points.empty()) return detail::input_point(mesh, point, surface.face, offset);
    const Point<3> middle = centre(surface.elements[number].cell);
    for (std::size_t axis = 0; axis < 3; ++axis) point[axis] += surface.points[number][axis] - middle[axis];
    return point;
  }

  [[nodiscard]] std::size_t cells() const { return window.cells(); }

  [[nodiscard]] bool is_uniform() const {
    return substance_numbers.empty() && mesh.is_even(0) && mesh.is_even(1) && mesh.is_even(2);
  }

  [[nodiscard]] std::uint32_t substance_number(std::size_t flat) const {
    return substance_numbers.empty() ? 0 : substance_numbers[flat];
  }

  [[nodiscard]] const Substance& substance(std::size_t flat) const {
    return substances[substance_number(flat)];
  }

  /// Between two neighbours, in m^2 K/W.
  [[nodiscard]] double contact(std::size_t flat, std::size_t other) const {
    const std::uint32_t first = substance_number(flat);
    const std::uint32_t second = substance_number(other);
    if (first == second || contacts.empty()) return 0;
    const std::array wanted{std::min(first, second), std::max(first, second)};
    const auto* const found =
        std::partition_point(contacts.begin(), contacts.end(),
                             [&](const SubstanceContact& each) { return each.between < wanted; });
    return found != contacts.end() && found->between == wanted ? found->resistance : 0;
  }

  // The rest are of constant substances.

  /// J/K.
  [[nodiscard]] double heat_capacity(const CellIndex<3>& cell, std::size_t flat) const {
    return mesh.volume(cell) * volume_share(flat) * substance(flat).capacity;
  }

  /// From a cell's centre to its side that looks toward `face`, in W/(m^2 K).
  [[nodiscard]] double half_conductance(const CellIndex<3>& cell, std::size_t flat,
                                        Face face) const {
    return substance(flat).conductivity[axis_of(face)] / mesh.half_width(cell, face);
  }

  /// Between the centres of a cell and its neighbour toward `face`, in W/(m^2 K).
  [[nodiscard]] CALOR_APART double link_conductance(const CellIndex<3>& cell, Face face) const {
    const CellIndex<3> other = neighbour_of(window.whole, cell, face);
    const std::size_t flat = window.flat_of(cell);
    const std::size_t other_flat = window.flat_of(other);
    return in_series(half_conductance(cell, flat, face),
                     half_conductance(other, other_flat, opposite(face)),
                     contact(flat, other_flat));
  }

  /// The centre of the cell at a flat index.
  [[nodiscard]] CALOR_APART Point<3> centre(std::size_t flat) const {
    return mesh.centre(window.cell_at(index_at(window.shape, flat)));
  }
};

}  // namespace calor::detail
