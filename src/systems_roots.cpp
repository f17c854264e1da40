// The poles, zeros, networks and fractional fits of systems.

#include <calor/systems/fits/minimax_lag.hpp>
#include <calor/systems/fits/rational_series.hpp>
#include <calor/systems/roots/partial_fractions.hpp>
#include <calor/systems/roots/poles.hpp>
#include <calor/systems/roots/zeros.hpp>

namespace calor::detail {

template RootList poles_of(const Matrices&);
template RootList poles_of(const Wired<Ladder>&);
template RootList poles_of(const Wired<SparseNetwork>&);

template RootList zeros_of(const Matrices&, Index, Index, Origin);
template RootList zeros_of(const Wired<Ladder>&, Index, Index, Origin);
template RootList zeros_of(const Wired<SparseNetwork>&, Index, Index, Origin);

template std::vector<LagTerm> lag_terms_of(const Matrices&, Index, Index);
template std::vector<LagTerm> lag_terms_of(const Wired<Ladder>&, Index, Index);
template std::vector<LagTerm> lag_terms_of(const Wired<SparseNetwork>&, Index, Index);

template RootList banded_poles(const std::vector<Entry>&, std::size_t, std::size_t, std::size_t,
                               double);
template Ladder ladder_with(const std::vector<LagTerm>&);

template FractionalLag minimax_lag(std::span<const double>, std::span<const double>, double);
template CaputoLag minimax_lag(std::span<const double>, std::span<const double>, double);
template Matrices rational_system(const FractionalLag&, const Band&, double);
template Matrices rational_system(const CaputoLag&, const Band&, double);
template Matrices rational_system(const FractionalPower&, const Band&, double);

}  // namespace calor::detail
