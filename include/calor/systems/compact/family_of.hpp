#pragma once

#include <calor/core/math.hpp>
#include <calor/systems/compact/family_reduction.hpp>
#include <calor/systems/compact/filmed_body.hpp>
#include <calor/systems/large/large_projection.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <numbers>
#include <optional>
#include <span>
#include <utility>
#include <vector>

// A compact model is made in two steps: the body is projected on about a hundred fields that serve
// all its films, and those are reduced to a few dozen.
namespace calor::detail {

[[noreturn]] inline void fail_compact(double tolerance, double reached) {
  fail("compact_model cannot meet a relative tolerance of ", tolerance, ": ",
       reached < 1 ? Message{"it reached ", reached}.c_str() : "its iterations gave up",
       ". Ask for less, narrow the ranges, or move any probe off a corner between their spaces");
}

/// Enough for an error of 1e-10 of the weakest film. The nearest pole lies pi from the range.
inline std::size_t points_for(const FilmAxis& axis) {
  const double width = std::max(std::log(axis.high / axis.low), 1e-3);
  return 2 + static_cast<std::size_t>((23 + width) / std::asinh(2 * std::numbers::pi / width));
}

inline Family projected_family(FilmedBody& body, std::vector<FilmAxis> axes, double tolerance) {
  const Places lowest(axes.size());
  const auto reference = body.at(axes, lowest);
  auto setting = reference;
  LargeProjection projection{body.large(), reference.loads, {}, LargeProjection::Fields::shared};
  const auto require = [&](bool has_worked) {
    if (!has_worked) fail_compact(tolerance, 1);
  };
  const auto rough_form = [&] {
    ModalForm form = projection.rough_form(setting.d);
    require_decay(form.rates);
    return form;
  };
  // The lowest films come again at the end, since the family starts from their modes.
  std::vector<Places> samples = sample_places(axes, 2);
  samples.push_back(lowest);
  double hidden = 0;
  for (const Places& places : samples) {
    setting = body.at(axes, places);
    projection.change_to(setting.ground, setting.loads);
    require(projection.settle(&places == samples.data() ? 1e-7 : std::sqrt(tolerance) / 30));
    require(projection.refine(projection.goals_for(sizes_of(rough_form()), tolerance / 6)));
    const ModalForm form = rough_form();
    hidden = std::max(hidden, form.projection_error_in(sizes_of(form)));
  }
  const std::optional<ModalForm> form = projection.form(reference.d);
  require(form.has_value());
  hidden = std::max(hidden, form->projection_error_in(sizes_of(*form)));

  Family family{{}, std::move(axes), projection.take_modal_fields(), reference.legend, hidden};
  const std::vector<const double*> fields = list_of(family.fields);
  const Matrices unchanged = body.within(fields, reference, reference);
  const Matrix a = -Matrix{form->rates.asDiagonal()};
  family.lowest = {a, unchanged.b, unchanged.c, unchanged.d};
  for (std::size_t axis = 0; axis < family.axes.size(); ++axis) {
    const std::size_t count = points_for(family.axes[axis]);
    for (std::size_t point = 0; point < count; ++point) {
      Places places = lowest;
      places[axis] = chebyshev_place(point, count);
      Matrices change = body.within(fields, body.at(family.axes, places), reference);
      add_scaled(change, -1, unchanged);
      family.axes[axis].changes.push_back(std::move(change));
    }
  }

  // Between the points, and with all the films changed at once.
  const Places between(lowest.size(), 0.83);
  Matrices direct = body.within(fields, body.at(family.axes, between), reference);
  direct.a += a;
  const ModalForm truth = form_of_symmetric(direct, tolerance);
  const ModalForm guess = form_of_symmetric(member_of(family, between), tolerance);
  const ChannelSizes sizes = sizes_of(truth);
  for (const double omega : frequencies_around(truth, 2)) {
    const double gap =
        scaled_gap(modal_gains(truth, {0, omega}), modal_gains(guess, {0, omega}), sizes);
    family.error = std::max(family.error, hidden + 3 * gap);
  }
  return family;
}

template <class>
Family family_of(const Assembled& body, std::span<const Query> outputs, std::vector<FilmAxis> axes,
                 double tolerance) {
  if (body.network->nodes)
    fail(
        "compact_model takes no body with nodes or channels; reduce its state_space at each h, "
        "which with_film sets");
  FilmedBody filmed{body, outputs};
  Family family = projected_family(filmed, std::move(axes), tolerance);
  if (family.error > tolerance / 2) fail_compact(tolerance, 2 * family.error);

  // An even temperature, and each input's steady field in the middle of the ranges, are kept whole.
  const LongColumn& capacity = filmed.large().network.capacity;
  const Matrices middle = member_of(family, Places(family.axes.size(), 0.5));
  const Matrix even =
      overlaps_of(list_of(family.fields), std::array{capacity.data()}, capacity.size());
  const Matrix kept = side_by_side(even, PivotedLu{middle.a}.solved(middle.b));
  FamilyReduction reduction{family, tolerance};
  for (Index j = 0; j < kept.cols(); ++j) reduction.extend(kept.col(j));
  constexpr double margin = 1.25;  // for the films and frequencies between those that were tried
  family.error += margin * reduction.grow_until((tolerance - family.error) / margin);
  if (family.error > tolerance) fail_compact(tolerance, family.error);

  // The states are the modes in the middle, scaled so that they are about as large as temperatures.
  const Matrix basis =
      product(reduction.basis(), symmetric_modes(-projected(middle, reduction.basis()).a).vectors);
  const double scale = even.norm();
  const auto reduce = [&](Matrices& matrices) {
    matrices = projected(matrices, basis);
    matrices.b *= 1 / scale;
    matrices.c *= scale;
  };
  reduce(family.lowest);
  for (FilmAxis& axis : family.axes)
    std::for_each(axis.changes.begin(), axis.changes.end(), reduce);
  turn_columns(family.fields, scale * basis);
  return family;
}

}  // namespace calor::detail
