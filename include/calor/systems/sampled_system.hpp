#pragma once

#include <calor/core/time_step.hpp>
#include <calor/systems/dense_system.hpp>

#include <concepts>
#include <optional>
#include <utility>

namespace calor {

/// x[k + 1] = A x[k] + B u[k], y[k] = C x[k] + D u[k].
///
/// It stores A - I, because a pole at 1 - 1e-9 keeps few of its digits in A itself. That of a
/// body also keeps its modes, from which its gains, poles and responses come.
class SampledSystem {
 public:
  /// `increments` holds A - I, B, C and D. `lead` is the matrix of `state_for`.
  SampledSystem(DenseSystem increments, TimeStep period, const Eigen::MatrixXd& lead)
      : increments_{std::move(increments)},
        period_{period},
        structure_{lead, detail::Origin::sampled, {}} {}

  SampledSystem(detail::Sampling sampling, TimeStep period, detail::Legend legend = {})
      : increments_{std::move(sampling.increments)},
        period_{period},
        structure_{std::move(sampling.lead), sampling.origin, std::move(sampling.modes)},
        legend_{std::move(legend)} {}

  [[nodiscard]] Eigen::Index states() const { return increments_.states(); }
  [[nodiscard]] Eigen::Index inputs() const { return increments_.inputs(); }
  [[nodiscard]] Eigen::Index outputs() const { return increments_.outputs(); }

  /// In s.
  [[nodiscard]] double sample_time() const { return period_.seconds(); }

  [[nodiscard]] Eigen::MatrixXd A() const {
    Eigen::MatrixXd a = increments_.A();
    for (Eigen::Index i = 0; i < a.rows(); ++i) a(i, i) += 1;
    return a;
  }
  [[nodiscard]] Eigen::MatrixXd B() const { return increments_.B(); }
  [[nodiscard]] Eigen::MatrixXd C() const { return increments_.C(); }
  [[nodiscard]] Eigen::MatrixXd D() const { return increments_.D(); }

  /// The system (A - I, B, C, D), whose variable is z - 1.
  [[nodiscard]] const DenseSystem& increments() const& { return increments_; }
  [[nodiscard]] DenseSystem increments() const&& { return increments_; }

  /// The state that stands for a state of the continuous system while `input` is applied. The two
  /// differ if the method also reads the next input, as the first-order hold does.
  [[nodiscard]] Eigen::VectorXd state_for(const Eigen::VectorXd& continuous,
                                          const Eigen::VectorXd& input) const {
    check_size(continuous.size(), states(), "states");
    check_size(input.size(), inputs(), "inputs");
    return continuous - detail::product(structure_.lead, input);
  }

  /// The state in which a constant input keeps the system.
  [[nodiscard]] Eigen::VectorXd settled_state(const Eigen::VectorXd& input) const {
    check_size(input.size(), inputs(), "inputs");
    return detail::settled_states(accurate_increments(), input,
                                  structure_.modes ? &structure_.modes->to_cells : nullptr);
  }

 private:
  friend detail::Access;

  struct Structure {
    detail::Matrix lead;
    detail::Origin origin{};
    std::optional<detail::SampledModes> modes;
  };

  /// The same gains and poles, from a body's modes where it has them.
  [[nodiscard]] const detail::Matrices& accurate_increments() const {
    return structure_.modes ? structure_.modes->increments : detail::Access::structure(increments_);
  }

  static void check_size(Eigen::Index given, Eigen::Index wanted, const char* what) {
    if (given != wanted)
      detail::fail("the system has ", wanted, " ", what, ", but got ", given, " values");
  }

  DenseSystem increments_;
  TimeStep period_;
  Structure structure_;
  detail::Legend legend_;
};

/// A continuous or a sampled system.
template <class Type>
concept LinearSystem = TransferFunction<Type> || std::derived_from<Type, SampledSystem>;

/// One of those that has matrices.
template <class Type>
concept MatrixSystem = StateSpaceSystem<Type> || std::derived_from<Type, SampledSystem>;

}  // namespace calor
