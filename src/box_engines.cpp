#include <calor/engines/runs/direct_run.hpp>
#include <calor/engines/runs/step_samples.hpp>
#include <calor/engines/stages/separable_engine.hpp>
#include <calor/engines/stages/stencil_stages.hpp>

namespace calor::detail {

template void read_samples<void>(const std::vector<Input>&, const StepPlan&, std::size_t*, double*);

template double stored_energy(const Network&, const double*);
template double stored_energy(const Network&, const float*);
template Supply supplied_to(const Network&, const StageJob<double>&);
template Supply supplied_to(const Network&, const StageJob<float>&);
template class LinearEngine<double>;
template class LinearEngine<float>;
template class StencilEngine<1, double>;
template class StencilEngine<2, double>;
template class StencilEngine<3, double>;
template class StencilEngine<1, float>;
template class StencilEngine<2, float>;
template class StencilEngine<3, float>;
template class SeparableStages<double, LineSolver>;
template class SeparableStages<float, LineSolver>;
template class SeparableStages<double, SeparableSolver>;
template class SeparableStages<float, SeparableSolver>;

template class FixedSteps<double, StageWalker<double, NoEngine, HeldSeparable<double, LineSolver>>>;
template class FixedSteps<double,
                          StageWalker<double, NoEngine, HeldSeparable<double, SeparableSolver>>>;
template class DirectRun<double, NoEngine, HeldSeparable<double, LineSolver>>;
template class DirectRun<double, NoEngine, HeldSeparable<double, SeparableSolver>>;

}  // namespace calor::detail
