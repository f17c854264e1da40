// Builds the table of bodies, and checks that it reaches every engine.

#include "laws/table.hpp"

#include <calor/analysis.hpp>
#include <calor/engines/newton/face_iteration.hpp>
#include <calor/kernels/links/preconditioned_solver.hpp>
#include <calor/kernels/links/sparse_factors.hpp>
#include <calor/solve.hpp>

#include <algorithm>
#include <typeinfo>

namespace test::laws {
namespace {

using namespace calor;

template <class AnyStepper>
class RunOf final : public Run {
 public:
  explicit RunOf(AnyStepper stepper) : stepper_{std::move(stepper)} {}

  void step() override { stepper_.step(); }
  void advance_to(double time) override { stepper_.advance_to(time); }
  [[nodiscard]] Cells cells() const override { return field_of(stepper_); }
  [[nodiscard]] SolveReport report() const override { return stepper_.report(); }
  [[nodiscard]] EnergyBalance energy() const override { return stepper_.energy_balance(); }

 private:
  AnyStepper stepper_;
};

template <class Control, class Scheme, class Model>
Way way_of(Scheme scheme, const std::function<Model(const Setup&)>& make, std::size_t cells) {
  constexpr bool has_tolerance = std::same_as<Control, Tolerance>;
  return {std::string{Scheme::name} + (has_tolerance ? " by tolerance" : ""),
          std::same_as<Scheme, Forward> || std::same_as<Scheme, Heun>, has_tolerance,
          [=](const Start& start) -> std::unique_ptr<Run> {
            const double* const even = std::get_if<double>(&start.field);
            const Cells field =
                even != nullptr ? Cells(cells, *even) : std::get<Cells>(start.field);
            const auto run = [&](auto... options) {
              const Model model = make(start.setup);
              Stepper stepper{scheme,
                              model,
                              Control{start.step_or_tolerance},
                              initial_of(model, field),
                              StartTime{start.setup.start},
                              options...};
              return std::make_unique<RunOf<decltype(stepper)>>(std::move(stepper));
            };
            return start.tracks_energy ? run(TrackEnergy{}) : run();
          }};
}

std::string solver_of(const detail::Network& network) {
  detail::LinearNetwork body = detail::linear_network_of(network);
  detail::PreconditionedSolver<detail::SparseFactors> solver;
  detail::Buffer<double> field(network.cells());
  detail::Buffer<double> load = body.ground;
  solver.solve(body.matrix(), load, field, {0.1});
  constexpr std::array names{"none", "box multigrid", "graph multigrid", "factors"};
  return names.at(static_cast<std::size_t>(solver.method()));
}

template <class Scheme, class Model>
void note_engines(const Model& model, const detail::Assembled& body, const Cells& field,
                  Entry& entry) {
  auto engines = detail::engines_for<double, detail::kinds_of<Scheme>>(model, body.network,
                                                                       body.inputs, field.data());
  for (auto* const holder : {&engines.explicit_stages, &engines.implicit_stages}) {
    if (!*holder) continue;
    const detail::Engine<double>& engine = **holder;
    entry.reaches.insert(typeid(engine).name());
  }
}

template <class Model>
Entry entry_of(const Row& row, const std::function<Model(const Setup&)>& make) {
  Entry entry{row, {}, [=](const Setup& setup) {
                return field_of(steady_state(make(setup), setup.start + 1));
              }};
  const Model model = make({});
  const detail::Assembled body = detail::assembled(model);
  const Cells zeros(entry.steady({}).size());
  const auto add = [&](auto... schemes) {
    (entry.ways.push_back(way_of<TimeStep>(schemes, make, zeros.size())), ...);
    (entry.ways.push_back(way_of<Tolerance>(schemes, make, zeros.size())), ...);
  };
  add(Forward{}, Heun{}, Backward{}, CrankNicolson{}, TrBdf2{});
  note_engines<Forward>(model, body, zeros, entry);
  note_engines<TrBdf2>(model, body, zeros, entry);
  if constexpr (StreamModel<Model>) {
    entry.stable_step = max_stable_step(Forward{}, model);
    entry.is_linear = Model::Space::is_linear;
  } else {
    const detail::Form form = body.network->form;
    entry.is_linear = form != detail::Form::nonlinear;
    entry.is_linear_in_time = entry.is_linear || detail::varies_only_in_time(*body.network);
    entry.stable_step = 1;
    for (const double degrees : {1.0, 25.0, 150.0}) {
      // The wind is strongest at the second time, and the pump at the first.
      for (const double time : {0.0, 0.05})
        entry.stable_step =
            std::min(entry.stable_step, max_stable_step(Forward{}, model, About{degrees, time}));
    }
    if constexpr (detail::MaybeSeparable<Model>) {
      if (form == detail::Form::separable && !body.network->has_spots())
        entry.ways.push_back(way_of<TimeStep>(Exponential{}, make, zeros.size()));
    }
    if (detail::UniformBox<Model>) entry.reaches.insert("direct run");
    if (form == detail::Form::layered) entry.reaches.insert("stack");
    if (form == detail::Form::linked) entry.reaches.insert(solver_of(*body.network));
    if (!entry.is_linear && detail::FaceIteration::suits(*body.network))
      entry.reaches.insert("face iteration");
  }
  return entry;
}

bool is_reached(const std::string& body, const std::string& engine) {
  return std::ranges::any_of(table(), [&](const Entry& entry) {
    return entry.name.find(body) != std::string::npos &&
           std::ranges::any_of(entry.reaches, [&](const std::string& each) {
             return each.find(engine) != std::string::npos;
           });
  });
}

}  // namespace

const std::vector<Entry>& table() {
  static const std::vector<Entry> entries = [] {
    std::vector<Entry> all;
    const auto add = [&](const Row& row, const auto& make) { all.push_back(entry_of(row, make)); };
    for_each_body(add);
    for_each_plant(add);
    for_each_coupled_body(add);
    for_each_shaped_body(add);
    return all;
  }();
  return entries;
}

TEST_CASE("the table of laws reaches every engine and solver, on both sides of each size") {
  for (const std::string engine :
       {"direct run", "StencilEngine", "LinkedEngine", "LineSolver", "LayeredSolver", "stack",
        "IterativeStages", "FilmBarEngine", "NonlinearEngine", "StreamEngine"}) {
    CHECK_MESSAGE(is_reached("", engine), engine);
  }
  CHECK(is_reached("3840 cells", "factors"));
  CHECK(is_reached("a plate of 4096 cells", "box multigrid"));
  CHECK(is_reached("16 cells across", "factors"));
  CHECK(is_reached("20 cells across", "box multigrid"));
  CHECK(is_reached("section of 196", "factors"));
  CHECK(is_reached("section of 210", "box multigrid"));
  CHECK(is_reached("a refined plate", "factors"));
  CHECK(is_reached("over 4000 cells", "graph multigrid"));
  CHECK(is_reached("ring of 4", "factors"));
  CHECK(is_reached("ring of 15", "graph multigrid"));
  CHECK_FALSE(is_reached("radiating box of 15", "face iteration"));
  CHECK(is_reached("radiating box of 16", "face iteration"));
  CHECK(std::ranges::any_of(
      table(), [](const Entry& entry) { return entry.ways.back().name == "Exponential"; }));
}

}  // namespace test::laws
