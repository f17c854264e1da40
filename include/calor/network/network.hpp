#pragma once

#include <calor/core/search.hpp>
#include <calor/kernels/machine/buffer.hpp>
#include <calor/kernels/machine/rows.hpp>
#include <calor/kernels/machine/window.hpp>
#include <calor/kernels/search/region_tree.hpp>
#include <calor/model/detail/erased_material.hpp>
#include <calor/model/of_temperature.hpp>
#include <calor/network/block.hpp>
#include <calor/network/nodes.hpp>
#include <calor/network/surface.hpp>
#include <calor/network/ties.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace calor::detail {

/// What some cells are made of.
struct Substance {
  std::array<double, 3> conductivity{};  // W/(m K), by axis
  double capacity = 0;                   // J/(m^3 K)
  /// Its number among the variable materials, which then stands for both of those.
  std::optional<std::uint32_t> variable = {};
  /// Its cells conduct nothing, and have a token capacity so that nothing divides by 0.
  bool is_void = false;
  /// Contacts are between solids, and probes select them. One whose material differs from place to
  /// place has many substances.
  std::uint32_t solid = 0;
  std::optional<double> emissivity = {};  // in place of its space's
};

/// A resistance between two solids, in m^2 K/W.
struct SubstanceContact {
  std::array<std::uint32_t, 2> between{};  // the lower number first
  double resistance = 0;
  /// The resistance at the mean of the two faces' temperatures, in place of `nominal_contact`.
  std::function<Tangent(double temperature)> law = {};
};

/// m^2 K/W. It is too small to matter, and keeps count of how the mesher scales a contact.
inline constexpr double nominal_contact = 1e-20;

/// Cells that follow each other in memory, and the volume that a source heats in each.
struct HeatedRun {
  std::size_t first = 0;
  std::size_t count = 0;
  double volume = 0;
};

struct Moment;
struct Network;

using HeatVisitor = std::function<void(std::size_t flat, double watts)>;

/// A cell gets its run's `volume` times the input, or times the law at its temperature.
struct Source {
  std::size_t input = 0;
  bool is_everywhere = false;
  std::vector<HeatedRun> runs = {};
  bool is_exchange = false;  // then times how far it is below the input
  std::function<Tangent(double temperature, double time, double blur)> law = {};
  bool is_timed = false;  // its law reads the time, and its input watches that for pulses
  std::shared_ptr<const Spot> spot = {};  // in place of the runs
  std::size_t heater = 0;                 // its number among an assembly's parts
  /// Gives a spot's heat to its cells. The mesher sets it, so no other body compiles it.
  void (*spread)(const Network&, const Source&, const Moment&, const HeatVisitor&) = nullptr;

  /// By its law, in W/m^3. A jump down is spread over at least `blur` K to either side.
  [[nodiscard]] Tangent heat_at(double temperature, double time, double blur = 0) const {
    return law(temperature, time, blur);
  }
};

struct PartList;

/// The bits of `Network::cut_marks`. The lowest three are the axes across which the cut runs.
struct CutMark {
  static constexpr unsigned char altered = 8;  // it is cut, or its volume is not its own
  static constexpr unsigned char centre_is_outside = 16;
  /// It holds the temperature of a point that is deeper under a surface than its centre.
  static constexpr unsigned char shifted = 32;
  static constexpr unsigned char cut = 64;    // a wall runs through it
  static constexpr unsigned char thin = 128;  // a part behind that wall is thinner than the cell
};

/// Some of the solid whose heat a cut cell stores. It may lie in a neighbouring cell.
struct StoredPiece {
  std::size_t flat = 0;
  Point<3> point{};  // in the solid, at or near the piece's centroid
  double share = 0;  // of the cell's volume of solid
};

/// A cut cell in which walls meet, and a cell that stores the heat of one of the solids there.
struct CutCorner {
  std::size_t flat = 0;
  std::size_t host = 0;
};

/// A round or slanted piece of a wall that is held at a function of place.
struct HeldWall {
  std::size_t host = 0;     // a cell of the solid beside it
  std::uint32_t solid = 0;  // among the solids
  std::uint32_t space = 0;
  std::size_t input = 0;
  std::vector<Point<3>> points = {};  // its corners, and last the middle between them
};

/// How the coarsest block of a refined body shows the finer ones. The cells that those cover are
/// voids to the engines, and hold means while a user looks.
struct CoarseView {
  struct Share {
    std::uint32_t flat = 0;
    float weight = 0;  // of the coarse cell's solid
  };

  std::vector<std::size_t> starts;  // by coarse cell, among the shares
  std::vector<Share> shares;        // in each coarse cell the largest first

  /// None for a cell that is not covered.
  [[nodiscard]] std::span<const Share> shares_of(std::size_t cell) const {
    if (cell + 1 >= starts.size()) return {};
    return {shares.data() + starts[cell], shares.data() + starts[cell + 1]};
  }
};

/// The cheapest form that holds a network's links.
enum class Form : unsigned char {
  separable,  // one operator for each axis: a number if its cells are alike, or else a ladder
  layered,    // the same, but that the others have a factor for each cell along `layer_axis`
  linked,     // a conductance for each link
  nonlinear   // links and surfaces that depend on the field; see network/nonlinear/
};

/// A body as cell-centred finite volumes, C dT/dt = -K T + inputs: blocks of cells or of nodes, and
/// couplings between them. A *flat* index counts through one block's window after another. It never
/// changes once it is assembled, and a uniform box needs no array of the size of a field.
struct Network {
  Network(const Mesh& mesh, const Window& window) : blocks{{mesh, window}}, share{window} {}

  /// The first block must be of cells.
  explicit Network(std::vector<Block> all) : blocks{std::move(all)} {
    std::size_t count = 0;
    for (Block& block : blocks) {
      block.first = count;
      count += block.window.cells();
    }
    share = Window{{count, 1, 1}};
  }

  std::vector<Block> blocks;
  std::vector<CoupledPair> couplings;
  Window share;  // which entries of a field are this process's own, and who has the others
  Form form = Form::linked;
  std::optional<std::size_t> layer_axis;  // the only one along which the substances vary
  std::vector<Substance> substances;
  std::vector<std::uint32_t> substance_numbers;  // by cell; none if there is only one substance
  std::vector<OptionalMaterial> variable_materials;
  std::vector<SubstanceContact> contacts;  // sorted
  std::vector<SurfacePart> parts;
  std::vector<Surface> surfaces;
  std::vector<Source> sources;
  std::optional<Nodes> nodes;  // which are the last block
  bool has_contact_laws = false;
  double floor = -unbounded;        // absolute zero, if it radiates
  std::size_t numbered_inputs = 0;  // those of a system; after them come the films' coefficients

  // An assembly has these too.
  std::shared_ptr<const PartList> assembly;
  std::vector<IndexRange> voids;
  RegionTree block_tree;  // if it is refined
  std::vector<std::size_t>
      coupling_ends;  // by rising cell: twice a coupling's number, plus 1 at `next`
  CoarseView coarse_view;
  bool is_adaptive = false;      // calor chose its cells, so another release may choose others
  Buffer<double> volume_shares;  // by cell; none if no cell is cut
  std::vector<unsigned char> cut_marks;  // by cell; none if no cell is cut
  std::vector<StoredPiece> pieces;       // by rising cell, and in each the largest first
  std::vector<CutCorner> corners;        // only if it is adaptive
  std::vector<HeldWall> held_walls;
  const char* loose_solid = nullptr;  // or node, that nothing ties to a temperature
  const char* nonlinear_part = nullptr;
  std::shared_ptr<const Network> whole;  // of which this is an MPI rank's share
  bool is_shared_out = false;            // it holds only the cells in and around one rank's share
  std::shared_ptr<const BlockShare> block_share;  // if that share is of several blocks

  [[nodiscard]] std::size_t dimension() const { return blocks.front().mesh.dimension; }
  [[nodiscard]] bool is_one_box() const { return blocks.size() == 1 && couplings.empty(); }

  /// Whether finer blocks, which do not overlap each other, cover some of the first.
  [[nodiscard]] bool is_refined() const { return cell_blocks().size() > 1; }
  [[nodiscard]] std::span<const Block> cell_blocks() const {
    return {blocks.data(), blocks.size() - (nodes ? 1 : 0)};
  }
  /// As a user and a file number their cells: on a rank too, those of the whole body.
  [[nodiscard]] std::span<const Block> body_blocks() const {
    return block_share ? std::span{block_share->blocks} : cell_blocks();
  }
  [[nodiscard]] const Mesh& body_mesh() const { return body_blocks().front().mesh; }
  /// The flat indices before it are cells'.
  [[nodiscard]] std::size_t first_node() const { return nodes ? blocks.back().first : cells(); }
  /// The flat indices before it store heat.
  [[nodiscard]] std::size_t states() const { return nodes ? nodes->first_algebraic : cells(); }
  [[nodiscard]] std::size_t first_radiant() const { return nodes ? nodes->first_radiant : cells(); }
  [[nodiscard]] bool has_spots() const {
    return std::any_of(sources.begin(), sources.end(),
                       [](const Source& each) { return each.spot != nullptr; });
  }
  [[nodiscard]] const Block& coarsest() const { return blocks.front(); }

  /// For code that knows only boxes: a `Conduction`'s assembly, and the stencil and separable
  /// engines.
  [[nodiscard]] const Block& box() const {
    require_one_block();
    return blocks.front();
  }
  [[nodiscard]] Block& box() {
    require_one_block();
    return blocks.front();
  }

  /// Makes it a rank's share. Its blocks must be the windows of that.
  void hold(std::shared_ptr<const BlockShare> held) {
    block_share = std::move(held);
    share.own_marks = block_share->own_marks.data();
    is_shared_out = true;
  }

  void require_one_block() const {
    if (is_refined()) fail("this call takes only a body that is one block of cells");
  }

  [[nodiscard]] const Block& block_at(std::size_t flat) const {
    return *(std::partition_point(blocks.begin() + 1, blocks.end(),
                                  [flat](const Block& block) { return block.first <= flat; }) -
             1);
  }

  [[nodiscard]] Block& block_at(std::size_t flat) {
    return blocks[static_cast<std::size_t>(&std::as_const(*this).block_at(flat) - blocks.data())];
  }

  [[nodiscard]] PlacedCell cell(std::size_t flat) const {
    const Block& block = block_at(flat);
    return {&block, block.cell_at(flat)};
  }

  /// Calls `visit(block)` for the blocks that may meet a region.
  template <class Visit>
  void for_each_block_in(const Region& region, const Visit& visit) const {
    if (!is_refined()) return visit(coarsest());
    for (const std::uint32_t number : block_tree.meeting(region)) visit(blocks[number]);
  }

  /// The finest cell that holds a point, or the nearest. On a side it is the higher one.
  [[nodiscard]] PlacedCell cell_at(Point<3> point) const {
    const Block* found = &coarsest();
    if (!is_refined()) return {found, found->mesh.cell_at(point)};
    const Region all = found->mesh.bounds();
    for (std::size_t axis = 0; axis < 3; ++axis) point[axis] = all[axis].nearest_to(point[axis]);
    block_tree.for_each_meeting(region_at(point), [&](std::uint32_t number) {
      const Region bounds = blocks[number].mesh.bounds();
      bool holds = number > 0;
      for (std::size_t axis = 0; axis < 3; ++axis)
        holds = holds && (point[axis] < bounds[axis].high || bounds[axis].high == all[axis].high);
      if (holds) found = &blocks[number];
    });
    return {found, found->mesh.cell_at(point)};
  }

  [[nodiscard]] RowLayout layout() const {
    RowLayout all;
    for (const Block& block : blocks) all.add_box(block.window.cells(), block.length());
    return all;
  }

  /// The network in which a probe finds its cells.
  [[nodiscard]] const Network& geometry() const { return whole ? *whole : *this; }

  /// Whether a cut has altered a cell or any that it touches.
  [[nodiscard]] bool is_near_cut(const PlacedCell& cell) const {
    if (cut_marks.empty()) return false;
    bool is_near = false;
    for_each_in_block(cell.around(1), [&](const CellIndex<3>& other) {
      is_near = is_near || cut_marks[cell.block->flat_of(other)] != 0;
    });
    return is_near;
  }

  [[nodiscard]] bool is_void(std::size_t flat) const {
    return !voids.empty() && substance(flat).is_void;
  }
  /// Any of some bits of `CutMark`.
  [[nodiscard]] bool has_mark(std::size_t flat, unsigned char marks) const {
    return !cut_marks.empty() && (cut_marks[flat] & marks) != 0;
  }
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

  /// Whether some flow may grow with the temperature, so that a disturbance can.
  [[nodiscard]] bool may_magnify() const {
    bool may = false;
    for (const SurfacePart& part : parts) may = may || part.may_rise();
    for (const Source& source : sources) may = may || source.law;
    return may;
  }

  /// Of a surface that has no `points`, all of which lies on one block.
  [[nodiscard]] const Block& block_of(const Surface& surface) const {
    return block_at(surface.elements.front().cell);
  }

  /// Where the values of an element of a surface are read, beside a point of its cell.
  [[nodiscard]] Point<3> input_point(const Surface& surface, std::size_t number, Point<3> point,
                                     double offset) const {
    if (surface.points.empty())
      return detail::input_point(block_of(surface).mesh, point, surface.face, offset);
    const Point<3> middle = centre(surface.elements[number].cell);
    for (std::size_t axis = 0; axis < 3; ++axis)
      point[axis] += surface.points[number][axis] - middle[axis];
    return point;
  }

  [[nodiscard]] std::size_t cells() const { return share.cells(); }

  [[nodiscard]] bool is_uniform() const {
    const Mesh& mesh = blocks.front().mesh;
    return is_one_box() && substance_numbers.empty() && mesh.is_even(0) && mesh.is_even(1) &&
           mesh.is_even(2);
  }

  [[nodiscard]] std::uint32_t substance_number(std::size_t flat) const {
    return substance_numbers.empty() ? 0 : substance_numbers[flat];
  }

  [[nodiscard]] const Substance& substance(std::size_t flat) const {
    return substances[substance_number(flat)];
  }

  [[nodiscard]] std::uint32_t solid_number(std::size_t flat) const { return substance(flat).solid; }

  /// Of two solids, if there is one.
  [[nodiscard]] const SubstanceContact* contact_between(std::uint32_t first,
                                                        std::uint32_t second) const {
    if (first == second || contacts.empty()) return nullptr;
    const auto key = [](std::uint32_t low, std::uint32_t high) {
      return std::uint64_t{low} << 32U | high;
    };
    const std::uint64_t wanted = key(std::min(first, second), std::max(first, second));
    const auto key_of = [&](const SubstanceContact& each) {
      return key(each.between[0], each.between[1]);
    };
    const std::size_t number =
        count_before(contacts, [&](const SubstanceContact& each) { return key_of(each) < wanted; });
    return number < contacts.size() && key_of(contacts[number]) == wanted ? &contacts[number]
                                                                          : nullptr;
  }

  /// Between two neighbours, in m^2 K/W.
  [[nodiscard]] double contact(std::size_t flat, std::size_t other) const {
    const SubstanceContact* const found = contact_between(solid_number(flat), solid_number(other));
    return found != nullptr ? found->resistance : 0;
  }

  /// The same of a pair, which may have its own.
  [[nodiscard]] double contact(const CellPair& pair) const {
    return pair.contact < 0 ? contact(pair.flat, pair.next) : pair.contact;
  }

  /// The contact between two cells if it follows the temperature, and `resistance` is its nominal
  /// one. Cells that are linked through a thin third solid have another.
  [[nodiscard]] const SubstanceContact* contact_law(std::size_t flat, std::size_t other,
                                                    double resistance) const {
    constexpr double most_scaled = 1e7;
    if (!has_contact_laws || resistance > most_scaled * nominal_contact) return nullptr;
    const SubstanceContact* const found = contact_between(solid_number(flat), solid_number(other));
    return found != nullptr && found->law ? found : nullptr;
  }

  // The next three are of constant substances.

  /// J/K.
  [[nodiscard]] double heat_capacity(const PlacedCell& cell) const {
    const std::size_t flat = cell.flat();
    return cell.volume() * volume_share(flat) * substance(flat).capacity;
  }

  /// From a cell's centre to its side that looks toward `face`, in W/(m^2 K).
  [[nodiscard]] double half_conductance(const PlacedCell& cell, Face face) const {
    return substance(cell.flat()).conductivity[axis_of(face)] / cell.half_width(face);
  }

  /// Between the centres of a cell and its neighbour in its block toward `face`, in W/(m^2 K).
  [[nodiscard]] double link_conductance(const PlacedCell& cell, Face face) const {
    const PlacedCell other{cell.block, neighbour_of(cell.block->window.whole, cell.index, face)};
    return in_series(half_conductance(cell, face), half_conductance(other, opposite(face)),
                     contact(cell.flat(), other.flat()));
  }

  /// The centre of the cell at a flat index.
  [[nodiscard]] Point<3> centre(std::size_t flat) const { return cell(flat).centre(); }

  /// None if the cell is whole, and stores only its own heat.
  [[nodiscard]] std::span<const StoredPiece> pieces_of(std::size_t flat) const {
    const auto first =
        std::partition_point(pieces.begin(), pieces.end(),
                             [flat](const StoredPiece& piece) { return piece.flat < flat; });
    return {first, std::find_if(first, pieces.end(),
                                [flat](const StoredPiece& piece) { return piece.flat != flat; })};
  }

  /// Where a source is read for a cell. A cut cell's centre may lie outside its solid.
  [[nodiscard]] Point<3> source_point(std::size_t flat) const {
    const std::span<const StoredPiece> own = pieces_of(flat);
    return own.empty() ? centre(flat) : own.front().point;
  }
};

inline void require_whole(const Network& network) {
  if (network.is_shared_out)
    fail(
        "a body from mpi::mesh holds only one rank's cells, so only mpi::Stepper and "
        "mpi::steady_state take it");
}

}  // namespace calor::detail
