#pragma once

#include <calor/io/drawing/chart_panel.hpp>
#include <calor/io/drawing/planes.hpp>
#include <calor/io/formats/png_format.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace calor::detail {
namespace drawing {

/// In true proportions, a plane that is longer than this for its width would be a mere line.
inline constexpr double hairline_aspect = 100;

inline std::string temperature_label(const Inventory& found) {
  const std::string& unit = found.summary.temperature_unit;
  return unit.empty() ? "temperature" : "temperature (" + unit + ")";
}

inline std::string axis_label(const Mesh& mesh, std::size_t axis) {
  return joined_text(name_of_axis(mesh, axis), " (", LengthUnit{mesh}.name, ")");
}

/// A plane of a body. The outlines are paths, and the cells are an image within them.
class SlicePanel {
 public:
  SlicePanel(const Inventory& found, const Slice& slice)
      : found_{found},
        network_{found.network},
        slice_{slice},
        plane_{plane_of(found, slice)},
        view_{chosen_view()},
        section_{found, plane_, view_, 2 * plot_size[1]} {}

  Panel draw() {
    const Mesh& mesh = found_.mesh();
    std::string title = title_of(found_.look.kind, found_.look.state.time);
    if (mesh.dimension == 3) append(title, ", ", place_along(mesh, plane_.normal, plane_.place));
    panel_.paragraph(slice_.title.empty() ? title : slice_.title, true);
    lay_out();
    panel_.clip_to(across_, up_);
    const std::vector<std::array<std::string, 2>> keys = fill_parts();
    if (found_.look.has_field() || slice_.mesh) paint_cells();
    draw_outlines();
    panel_.close();
    const double per_metre = LengthUnit{mesh}.per_metre;
    const auto in_units = [&](Scale scale) {
      scale.values = {scale.values.low * per_metre, scale.values.high * per_metre};
      return scale;
    };
    const bool is_bar = mesh.dimension == 1;
    panel_.axes(in_units(across_), axis_label(mesh, plane_.across()),
                is_bar ? Scale{{}, up_.first, up_.last} : in_units(up_),
                is_bar ? "" : axis_label(mesh, plane_.up()), false);
    if (found_.look.has_field()) draw_colour_scale();
    panel_.legend(keys);
    if (found_.look.has_field()) mark_hottest();
    if (is_stretched() && !is_bar) panel_.paragraph("The two axes have different scales.");
    return panel_;
  }

 private:
  static constexpr std::array<double, 2> plot_size{440, 380};
  static constexpr double fineness = 2;  // of the image, in its pixels for each of the picture's
  static constexpr std::size_t first_level = 3;  // after a clear pixel, and a dark and a light line
  static constexpr std::size_t no_cell = ~std::size_t{0};

  [[nodiscard]] Region chosen_view() const {
    Region view = view_of_all(found_.mesh());
    for (const auto& [axis, given] :
         {std::pair{plane_.across(), slice_.across}, std::pair{plane_.up(), slice_.up}}) {
      if (!given) continue;
      const Interval wanted = checked_range(*given, "the part of a plane that a Slice shows");
      const Interval own = found_.mesh().axis(axis).range();
      if (wanted.within(own).width() <= surface_slack(found_.mesh()))
        fail("a Slice is to show ", axis_name(axis), " from ", wanted.low, " to ", wanted.high,
             " m, but the body's runs from ", own.low, " to ", own.high, " m");
      view[axis] = wanted.within(view[axis]);
    }
    return view;
  }

  [[nodiscard]] bool is_stretched() const {
    const auto [shorter, longer] = std::minmax({section_.across.width(), section_.up.width()});
    return slice_.stretch || longer > hairline_aspect * shorter;
  }

  void lay_out() {
    std::array size = plot_size;
    const double per_metre =
        std::min(size[0] / section_.across.width(), size[1] / section_.up.width());
    if (network_.dimension() == 1) {
      size[1] = 60;
    } else if (!is_stretched()) {
      size = {per_metre * section_.across.width(), per_metre * section_.up.width()};
    }
    const double left = 76 + (plot_size[0] - size[0]) / 2;
    const double top = panel_.height + 10 + std::max(0.0, 40 - size[1] / 2);
    across_ = {section_.across, left, left + size[0]};
    up_ = {section_.up, top + size[1], top};
  }

  /// The spaces, and the solids of a body alone. Returns their keys.
  std::vector<std::array<std::string, 2>> fill_parts() {
    std::map<std::uint32_t, std::string> paths;
    section_.for_each_rectangle([&](std::uint32_t row, const Interval& x, const Interval& y) {
      if (row == no_part || (found_.is_solid(row) && found_.look.has_field())) return;
      append(paths[row], "M", across_(x.low), " ", up_(y.low), "H", across_(x.high), "V",
             up_(y.high), "H", across_(x.low), "z");
    });
    std::vector<std::array<std::string, 2>> keys;
    for (const auto& [row, steps] : paths) {
      const std::string colour = css_of(part_colour(row, found_.is_solid(row)));
      panel_.path(steps, joined_text("shape-rendering='crispEdges' fill='", colour, "'"));
      keys.push_back(
          {found_.rows()[row].name, joined_text("stroke-width='12' stroke='", colour, "'")});
    }
    return keys;
  }

  /// A cut cell holds the temperature of one solid. Its others take that of a cell nearby, if
  /// possible in the plane.
  [[nodiscard]] std::size_t cell_for(std::uint32_t row, std::size_t flat) {
    const auto belongs = [&](std::size_t cell) {
      return !network_.is_void(cell) && found_.row_of(cell) == row;
    };
    if (belongs(flat)) return flat;
    const auto [known, is_new] = stand_ins_.try_emplace({row, flat}, no_cell);
    if (!is_new) return known->second;
    constexpr std::size_t reach = 4;  // as far as meshing moves a piece's heat
    const PlacedCell cell = network_.cell(flat);
    double shortest = unbounded;
    for_each_index(with_axes<3>(CellIndex<2>{2 * reach + 1, 2 * reach + 1},
                                network_.dimension() == 3 ? 2 * reach + 1 : 1),
                   [&](const CellIndex<3>& step, std::size_t) {
                     Point<3> point = cell.centre();
                     double distance = 0;
                     for (std::size_t axis = 0; axis < network_.dimension(); ++axis) {
                       const double cells = static_cast<double>(step[axis]) - reach;
                       point[axis] += cells * cell.width(axis);
                       distance += square(axis == plane_.normal ? 3 * cells : cells);
                     }
                     if (distance >= shortest || !belongs(network_.cell_at(point).flat())) return;
                     shortest = distance;
                     known->second = network_.cell_at(point).flat();
                   });
    return known->second;
  }

  [[nodiscard]] Interval colour_range() const {
    return slice_.colours ? checked_range(*slice_.colours, "the colours of a Slice")
                          : roomy(found_.range, 0, false);
  }

  void paint_cells() {
    const auto count = [](const Scale& scale) {
      return static_cast<std::size_t>(std::ceil(fineness * scale.length()));
    };
    const std::size_t width = count(across_);
    const std::size_t height = count(up_);
    const auto middle = [](const Interval& range, std::size_t i, std::size_t all) {
      return range.low + range.width() * (static_cast<double>(i) + 0.5) / static_cast<double>(all);
    };
    const Scale levels{colour_range()};
    std::string pixels(width * height, '\0');
    std::vector<std::size_t> below(width, no_cell);
    auto strip = section_.strips.begin();
    for (std::size_t j = 0; j < height; ++j) {
      const double y = middle(section_.up, j, height);
      while (strip->top < y) ++strip;
      auto stretch = strip->stretches.begin();
      std::size_t before = no_cell;
      for (std::size_t i = 0; i < width; ++i) {
        const double x = middle(section_.across, i, width);
        while (stretch->end < x) ++stretch;
        const bool is_solid = is_solid_row(found_, stretch->row);
        const std::size_t flat = is_solid ? network_.cell_at(plane_.point(x, y)).flat() : no_cell;
        bool is_dark = false;
        char& colour = pixels[(height - 1 - j) * width + i];
        if (is_solid && found_.look.has_field()) {
          const std::size_t own = cell_for(stretch->row, flat);
          const double value =
              own == no_cell ? *found_.rows()[stretch->row].mean : found_.look.state.cells[own];
          if (value > warmest_.value) warmest_ = {value, plane_.point(x, y), flat};
          const double level = std::clamp(levels.share_of(value), 0.0, 1.0) * (heat_levels - 1);
          colour = static_cast<char>(first_level + static_cast<std::size_t>(std::lround(level)));
          is_dark = level < heat_levels / 4.0;
        }
        if (slice_.mesh && is_solid && ((i > 0 && flat != before) || (j > 0 && flat != below[i])))
          colour = is_dark ? 2 : 1;
        before = flat;
        below[i] = flat;
      }
    }
    draw_image(pixels, width, {across_.first, up_.last, across_.length(), up_.length()});
  }

  void draw_image(const std::string& pixels, std::size_t width, const std::array<double, 4>& box) {
    std::string palette = "\xff\xff\xff\x48\x48\x48\x98\x98\xb0";
    for (std::size_t level = 0; level < heat_levels; ++level) {
      for (const unsigned char part : heat_colour(level)) palette += static_cast<char>(part);
    }
    append(panel_.svg, "<image x='", pixel(box[0]), "' y='", pixel(box[1]), "' width='",
           pixel(box[2]), "' height='", pixel(box[3]),
           "' preserveAspectRatio='none' xlink:href='data:image/png;base64,",
           base64_of(png_of(pixels, width, palette)), "'/>\n");
  }

  void draw_outlines() {
    std::string steps;
    section_.for_each_border([&](const Interval& x, const Interval& y) {
      append(steps, "M", across_(x.low), " ", up_(y.low));
      x.width() > 0 ? append(steps, "H", across_(x.high)) : append(steps, "V", up_(y.high));
    });
    if (found_.look.has_field())
      panel_.path(steps, "stroke='white' stroke-width='1.6' stroke-opacity='0.4'");
    panel_.path(steps, "stroke='black' stroke-width='0.7'");
    // Only a body alone shows its heaters' boxes.
    for (std::size_t row = 0;
         !found_.look.has_field() && network_.assembly && row < network_.assembly->parts.size();
         ++row) {
      const Part& part = network_.assembly->parts[row];
      const Region box = overlap_of(part.box, view_);
      if (part.kind != Part::Kind::heater ||
          !part.box[plane_.normal].holds({plane_.place, plane_.place}))
        continue;
      const Interval x = box[plane_.across()];
      const Interval y = box[plane_.up()];
      if (x.is_empty() || y.is_empty()) continue;
      panel_.path(joined_text("M", across_(x.low), " ", up_(y.low), "H", across_(x.high), "V",
                              up_(y.high), "H", across_(x.low), "z"),
                  "fill='none' stroke='#c00' stroke-width='1.4' stroke-dasharray='4 2'");
    }
  }

  void draw_colour_scale() {
    constexpr double thickness = 12;
    const Scale scale{colour_range(), 76, 76 + plot_size[0] - 24};
    std::string pixels;
    for (std::size_t level = 0; level < heat_levels; ++level)
      pixels += static_cast<char>(first_level + level);
    const double top = panel_.height + 4;
    draw_image(pixels, heat_levels, {scale.first, top, scale.length(), thickness});
    const int decimals = decimals_for(found_.range);
    const bool is_cut_off = !scale.values.holds(found_.range);
    panel_.axes(scale,
                joined_text(temperature_label(found_),
                            is_cut_off ? ", clipped; the body spans " : "; the body spans ",
                            with_decimals(found_.range.low, decimals), " to ",
                            with_decimals(found_.range.high, decimals)),
                {{}, top + thickness, top}, "", false);
  }

  /// The body's hottest place if its cell is in the picture, and else the picture's hottest cell.
  void mark_hottest() {
    if (is_level(found_.range) || warmest_.value == -unbounded) return;
    const Inventory::Extreme& peak = found_.peaks[found_.hottest];
    const Region cell = network_.cell(peak.flat).region();
    Point<3> in_plane = peak.point;
    in_plane[plane_.normal] = view_[plane_.normal].middle();
    const bool is_here = cell[plane_.normal].holds({plane_.place, plane_.place}) &&
                         meet(widened(view_, surface_slack(found_.mesh())), region_at(in_plane));
    Point<3> point = is_here ? peak.point : network_.source_point(warmest_.flat);
    for (std::size_t axis = 0; axis < 3; ++axis) point[axis] = view_[axis].nearest_to(point[axis]);
    for (const char* style :
         {"stroke='white' stroke-width='3.5'", "stroke='black' stroke-width='1.5'"})
      append(panel_.svg, "<circle fill='none' r='5' cx='", across_(point[plane_.across()]),
             "' cy='", up_(point[plane_.up()]), "' ", style, "/>\n");
    const std::string name = printable(found_.rows()[found_.hottest].name);
    const std::string highest =
        joined_text(found_.temperature_text(found_.range.high), ", in \"", name, "\" at ",
                    place_in(found_.mesh(), peak.point), ".");
    panel_.paragraph(is_here
                         ? joined_text("The ring marks the ", found_.highest_name(), ": ", highest)
                         : joined_text("The ring marks the hottest cell shown: ",
                                       found_.temperature_text(warmest_.value),
                                       ". The solids' highest is ", highest));
  }

  const Inventory& found_;
  const Network& network_;
  const Slice& slice_;
  Plane plane_;
  Region view_;
  Section section_;
  Panel panel_;
  Scale across_;
  Scale up_;
  Inventory::Extreme warmest_;  // of the cells that show
  std::map<std::pair<std::uint32_t, std::size_t>, std::size_t> stand_ins_;
};

}  // namespace drawing
}  // namespace calor::detail
