#include <calor/engines/entry_bodies.hpp>

namespace calor::detail {

template Cloned<LinkSolver> preconditioned_solver<void>();

#define CALOR_INSTANTIATE(Real)                                                                    \
  template AnyEngine<Real> separable_engine<Real, LineSolver>(const SharedNetwork&);               \
  template AnyEngine<Real> separable_engine<Real, LayeredSolver>(const SharedNetwork&);            \
  template AnyEngine<Real> linked_engine(const SharedNetwork&, const std::vector<Input>&, bool);   \
  template AnyEngine<Real> iterative_engine(const SharedNetwork&, Cloned<LinkSolver>);             \
  template AnyEngine<Real> nonlinear_engine(const SharedNetwork&, Cloned<LinkSolver>,              \
                                            const Real*);                                          \
  template AnyEngine<Real> film_bar_engine(const SharedNetwork&, const Real*);                     \
  template Settled settle_separable<Real, LineSolver>(const Assembled&, double, Buffer<Real>&);    \
  template Settled settle_separable<Real, LayeredSolver>(const Assembled&, double, Buffer<Real>&); \
  template Settled settle_linked(const Assembled&, double, Buffer<Real>&);                         \
  template Settled settle_nonlinear(const Assembled&, Cloned<LinkSolver>, double, Buffer<Real>&);  \
  template AnyRun<Real> fixed_run(Engines<Real>, const RunSettings&, const RunState<Real>&);       \
  template AnyRun<Real> chosen_run(Engines<double>, const RunSettings&, double, InputPlaces,       \
                                   const RunState<Real>&, LeapingBody);                            \
  template AnyRun<Real> exponential_run(const SharedNetwork&, bool, const RunState<Real>&);

CALOR_INSTANTIATE(double)
CALOR_INSTANTIATE(float)

}  // namespace calor::detail
