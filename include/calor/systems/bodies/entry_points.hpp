#pragma once

#include <calor/kernels/machine/buffer.hpp>
#include <calor/network/entry_points.hpp>
#include <calor/systems/ladder_system.hpp>
#include <calor/systems/linearised_system.hpp>
#include <calor/systems/network_system.hpp>

#include <span>

// An assembled body as a system. As in network/entry_points.hpp, each is called with <void>.
namespace calor::detail {

template <class>
LadderSystem ladder_system(const Assembled& body, std::span<const Query> outputs);

template <class>
NetworkSystem network_system(const Assembled& body, std::span<const Query> outputs);

/// About a field, with the inputs at a time.
template <class>
LinearisedSystem linearised_system(Assembled body, Buffer<double> cells, double time,
                                   std::span<const Query> outputs);

}  // namespace calor::detail

#ifndef CALOR_COMPILED
#include <calor/systems/bodies/linear_body.hpp>
#include <calor/systems/bodies/linearised_body.hpp>
#endif
