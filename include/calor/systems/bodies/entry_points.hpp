#pragma once

#include <calor/core/span.hpp>
#include <calor/kernels/machine/buffer.hpp>
#include <calor/network/entry_points.hpp>
#include <calor/systems/ladder_system.hpp>
#include <calor/systems/linearised_system.hpp>
#include <calor/systems/network_system.hpp>

#include <iterator>
#include <type_traits>
#include <utility>

// An assembled body as a system. As in network/entry_points.hpp, each is a template, so that a
// header-only program compiles only those that it calls.
namespace calor::detail {

template <class Type>
inline constexpr bool selects = SelectionProbe<Type>;

template <ProbeRange Range>
inline constexpr bool selects<Range> =
    SelectionProbe<std::remove_cvref_t<decltype(*std::begin(std::declval<const Range&>()))>>;

/// Whether the body or a probe may have parts or boxes. Only then is there code for them.
template <class Model, class... Probes>
inline constexpr bool has_parts =
#ifdef CALOR_COMPILED
    true;
#else
    MadeOfParts<Model> || (... || selects<Probes>);
#endif

template <bool HasParts>
LadderSystem ladder_system(const Assembled& body, Span<const Query> outputs);

template <bool HasParts>
NetworkSystem network_system(const Assembled& body, Span<const Query> outputs);

/// About a field, with the inputs at a time.
template <class>
LinearisedSystem linearised_system(Assembled body, Buffer<double> cells, double time,
                                   Span<const Query> outputs);

}  // namespace calor::detail

#ifndef CALOR_COMPILED
#include <calor/systems/bodies/linear_body.hpp>
#include <calor/systems/bodies/linearised_body.hpp>
#endif
