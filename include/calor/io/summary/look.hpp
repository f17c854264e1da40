#pragma once

#include <calor/io/field_files.hpp>
#include <calor/io/summary/words.hpp>
#include <calor/network/entry_points.hpp>
#include <calor/solve/cells_alone.hpp>

#include <array>
#include <cstddef>
#include <memory>
#include <string>

namespace calor::detail {

/// A body and perhaps its field, without their types. It refers to the solution that it is of.
struct Look {
  enum class Kind : unsigned char { body, peaks, cells, steady, run };

  Kind kind = Kind::body;
  const Network* network = nullptr;
  const PropertyTables* tables = nullptr;
  Snapshot state{static_cast<const double*>(nullptr)};
  std::shared_ptr<const Assembled> kept = {};

  [[nodiscard]] bool has_field() const { return kind != Kind::body; }
  /// Those of a `PeakField` or a `CompactField` are unknown.
  [[nodiscard]] bool has_flows() const { return kind > Kind::cells; }
  [[nodiscard]] bool has_cells_alone() const { return has_field() && !has_flows(); }
};

inline constexpr const char* cells_alone_note =
    "These are the temperatures of cells. A surface that is heated or cooled differs from "
    "the cell behind it.";

inline std::string title_of(Look::Kind kind, double time) {
  const std::string when = digits_of(time, 7) + " s";
  return std::array<std::string, 5>{"The parts", "The cells' peaks up to " + when,
                                    "Cell temperatures at " + when, "Steady state",
                                    "At " + when}[static_cast<std::size_t>(kind)];
}

/// A probe that takes what every probe is measured on, so a `Look` has the inputs as `set_input`
/// has left them.
struct Inspection {
  Look* look;
};

template <>
inline constexpr bool is_probe<Inspection> = true;

template <ConductionModel Model>
double measure_body(const Model& /*model*/, const Network& network, const PropertyTables* tables,
                    const Snapshot& state, const Inspection& probe) {
  probe.look->network = &network;
  probe.look->tables = tables;
  probe.look->state = state;
  return 0;
}

template <class Type>
concept PlantSolution =
    FieldSolution<Type> && StreamModel<std::remove_cvref_t<decltype(std::declval<Type>().model())>>;

template <class Type>
constexpr Look::Kind kind_of_look() {
  if constexpr (ConductionModel<Type>) {
    return Look::Kind::body;
  } else if constexpr (!requires(const Type& solution) { solution.report(); }) {
    return requires(const Type& peaks) { peaks.measure(MeanTemperature{}); } ? Look::Kind::peaks
                                                                             : Look::Kind::cells;
  } else {
    return requires(const Type& run) { run.steps(); } ? Look::Kind::run : Look::Kind::steady;
  }
}

template <class Type>
Look look_at(const Type& shown) {
  Look look{kind_of_look<Type>()};
  if constexpr (requires { shown.block(); }) {
    static_assert(
        never<Type>,
        "calor: summaries and pictures are made in one process; save_numpy the field, and "
        "start a Stepper from that SavedField");
  } else if constexpr (ConductionModel<Type>) {
    look.kept = std::make_shared<const Assembled>(assembled(shown));
    look.state.inputs = look.kept->inputs.data();
  } else if constexpr (kind_of_look<Type>() <= Look::Kind::cells) {
    look.kept = std::make_shared<const Assembled>(Assembled{cells_alone(shown.model()), {}});
    look.state = {shown.field().data(), nullptr, shown.time()};
  } else {
    static_cast<void>(shown.measure(Inspection{&look}));
  }
  if (look.kept) look.network = look.kept->network.get();
  return look;
}

}  // namespace calor::detail
