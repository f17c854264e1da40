#pragma once

#include <calor/systems/reduce.hpp>
#include <calor/systems/sampled_system.hpp>

#include <algorithm>
#include <complex>
#include <concepts>
#include <cstddef>
#include <initializer_list>
#include <memory>
#include <utility>
#include <vector>

namespace calor {
namespace detail {
struct ChannelChoice;
}  // namespace detail

/// Numbers of outputs or of inputs, from 0: a list in braces, or a range of integers.
class ChannelList {
 public:
  ChannelList(std::initializer_list<Eigen::Index> list) : numbers_(list) {}

  template <class Range>
    requires std::integral<typename Range::value_type>
  ChannelList(const Range& range) {
    for (const auto number : range) numbers_.push_back(static_cast<Eigen::Index>(number));
  }

 private:
  friend detail::ChannelChoice;

  std::vector<Eigen::Index> numbers_;
};

namespace detail {

/// The chosen outputs and inputs of a system, in their new order.
struct ChannelChoice {
  std::vector<std::size_t> outputs;
  std::vector<std::size_t> inputs;

  static std::vector<std::size_t> checked(const ChannelList& list, Eigen::Index count,
                                          const char* what) {
    if (list.numbers_.empty()) fail("channels_of needs at least one ", what);
    std::vector<std::size_t> numbers;
    for (const Eigen::Index number : list.numbers_) {
      if (number < 0 || number >= count)
        fail("there is no ", what, " ", number, ": the system has ", count, ", numbered from 0");
      if (std::count(numbers.begin(), numbers.end(), to_size(number)) > 0)
        fail(what, " ", number, " is chosen twice");
      numbers.push_back(to_size(number));
    }
    return numbers;
  }

  template <class Dense>
  [[nodiscard]] Dense columns_of(const Dense& matrix) const {
    Dense chosen(matrix.rows(), to_index(inputs.size()));
    for (Index j = 0; j < chosen.cols(); ++j)
      chosen.col(j) = matrix.col(to_index(inputs[to_size(j)]));
    return chosen;
  }

  template <class Dense>
  [[nodiscard]] Dense rows_of(const Dense& matrix) const {
    Dense chosen(to_index(outputs.size()), matrix.cols());
    for (Index i = 0; i < chosen.rows(); ++i)
      chosen.row(i) = matrix.row(to_index(outputs[to_size(i)]));
    return chosen;
  }

  void apply(Matrices& system) const {
    system.b = columns_of(system.b);
    system.c = rows_of(system.c);
    system.d = rows_of(columns_of(system.d));
  }

  void apply(Wiring& wiring) const {
    Wiring chosen{wiring.states, {}, {}, rows_of(columns_of(wiring.d))};
    for (const Entry& entry : wiring.b) {
      if (const std::size_t place = place_in(inputs, entry.col()); place < inputs.size())
        chosen.b.emplace_back(entry.row(), to_index(place), entry.value());
    }
    for (const Entry& entry : wiring.c) {
      if (const std::size_t place = place_in(outputs, entry.row()); place < outputs.size())
        chosen.c.emplace_back(to_index(place), entry.col(), entry.value());
    }
    tidy(chosen.b);
    tidy(chosen.c);
    wiring = std::move(chosen);
  }

  void apply(Legend& legend) const {
    if (legend.outputs().empty()) return;
    ChannelLists chosen;
    for (const std::size_t input : inputs) chosen.inputs.push_back(legend.inputs()[input]);
    for (const std::size_t output : outputs) chosen.outputs.push_back(legend.outputs()[output]);
    legend.channels = std::make_shared<const ChannelLists>(std::move(chosen));
  }

  static std::size_t place_in(const std::vector<std::size_t>& list, Eigen::Index number) {
    return to_size(std::find(list.begin(), list.end(), to_size(number)) - list.begin());
  }
};

}  // namespace detail

/// Some channels of a system that is only a transfer function.
template <TransferFunction System>
class ChosenChannels {
 public:
  static constexpr bool is_diffusive = DiffusiveSystem<System>;
  static constexpr bool starts_from_zero = requires { requires System::starts_from_zero; };

  ChosenChannels(System system, detail::ChannelChoice choice)
      : system_{std::move(system)}, choice_{std::move(choice)} {}

  [[nodiscard]] Eigen::Index inputs() const { return detail::to_index(choice_.inputs.size()); }
  [[nodiscard]] Eigen::Index outputs() const { return detail::to_index(choice_.outputs.size()); }

  [[nodiscard]] Eigen::MatrixXcd transfer(std::complex<double> s) const {
    const Eigen::MatrixXcd all = system_.transfer(s);
    return choice_.rows_of(choice_.columns_of(all));
  }

 private:
  System system_;
  detail::ChannelChoice choice_;
};

/// The system with only those outputs and inputs, in that order; the other inputs stay at 0. One of
/// calor's own types keeps its type, its states and its names, and a reduced one its `error_bound`.
template <LinearSystem System>
[[nodiscard]] auto channels_of(System system, const ChannelList& outputs,
                               const ChannelList& inputs) {
  using detail::Access;
  using detail::ChannelChoice;
  ChannelChoice choice{ChannelChoice::checked(outputs, system.outputs(), "output"),
                       ChannelChoice::checked(inputs, system.inputs(), "input")};
  if constexpr (std::derived_from<System, SampledSystem>) {
    auto& [lead, origin, modes] = Access::structure(system);
    choice.apply(Access::structure(Access::increments(system)));
    lead = choice.columns_of(lead);
    if (modes) choice.apply(modes->increments);
    if (modes) modes->lead = choice.columns_of(modes->lead);
    choice.apply(Access::legend(system));
    return SampledSystem{std::move(system)};  // An estimator's deviations would no longer fit.
  } else if constexpr (detail::OwnDenseSystem<System>) {
    choice.apply(Access::structure(system));
    choice.apply(Access::legend(system));
    if constexpr (std::same_as<System, ReducedSystem>) {
      // The channels that are left may be smaller than those that set the scales.
      return ReducedSystem{static_cast<const DenseSystem&>(system), system.error_bound(),
                           system.hankel_values()};
    } else {
      return system;
    }
  } else if constexpr (detail::WiredSystem<System>) {
    choice.apply(Access::wiring(system));
    choice.apply(Access::legend(system));
    return system;
  } else if constexpr (StateSpaceSystem<System>) {
    detail::Matrices matrices = detail::plain(system);
    choice.apply(matrices);
    return DenseSystem{std::move(matrices)};
  } else {
    return ChosenChannels<System>{std::move(system), std::move(choice)};
  }
}

}  // namespace calor
