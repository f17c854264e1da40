#pragma once

#include <calor/network/entry_points.hpp>
#include <calor/systems/ladder_system.hpp>
#include <calor/systems/linearised_system.hpp>
#include <calor/systems/network_system.hpp>

#include <iterator>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

// An assembled body as a system.
namespace calor::detail {

CALOR_LAZY
LadderSystem ladder_system(const Assembled& body, std::span<const Query> outputs);

CALOR_LAZY
NetworkSystem network_system(const Assembled& body, std::span<const Query> outputs);

/// About a field, whose algebraic nodes it settles, with the inputs at a time.
CALOR_LAZY
LinearisedSystem linearised_system(Assembled body, Buffer<double>& cells, double time,
                                   std::span<const Query> outputs);

}  // namespace calor::detail

#ifndef CALOR_COMPILED
#include <calor/systems/bodies/linear_body.hpp>
#include <calor/systems/bodies/linearised_body.hpp>
#endif
