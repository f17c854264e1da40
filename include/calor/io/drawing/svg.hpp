#pragma once

#include <calor/io/summary/words.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

// Text, axes and legends in SVG. Sizes are in pixels, and y runs down.
namespace calor::detail {
namespace drawing {

inline constexpr double letter_width = 7.6;  // a generous mean, of the font of 13 pixels
inline constexpr double line_height = 18;
inline constexpr double panel_width = 540;

/// As the content of an element or of an attribute, in XML or HTML.
inline std::string escaped(std::string_view text) {
  std::string safe;
  for (const char letter : printable(text)) {
    if (std::string_view{"<>&\"'"}.find(letter) == std::string_view::npos) {
      safe += letter;
    } else {
      append(safe, "&#", int{letter}, ";");
    }
  }
  return safe;
}

/// With an ellipsis for what does not fit in a width.
inline std::string shortened(std::string_view given, double width) {
  std::string text = printable(given);
  const auto most = static_cast<std::size_t>(width / letter_width);
  if (letters_in(text) <= most) return text;
  std::size_t end = 0;
  for (std::size_t letters = 1; letters < most; ++letters)
    end += first_character(std::string_view{text}.substr(end))->length;
  return text.substr(0, end) + "\xe2\x80\xa6";
}

/// What lies far outside a picture is drawn only so far outside.
inline double pixel(double place) { return std::round(100 * std::clamp(place, -1e6, 1e6)) / 100; }

/// Takes values to pixels.
struct Scale {
  Interval values;
  double first = 0;  // the pixels of their ends
  double last = 1;
  bool is_log = false;

  [[nodiscard]] double share_of(double value) const {
    return is_log ? std::log(value / values.low) / std::log(values.high / values.low)
                  : (value - values.low) / values.width();
  }
  [[nodiscard]] double operator()(double value) const {
    return pixel(first + (last - first) * share_of(value));
  }
  [[nodiscard]] double length() const { return magnitude(last - first); }
};

struct Tick {
  double value = 0;
  std::string label;
};

/// At multiples of 1, 2 or 5 times a power of ten, at least `gap` pixels apart; or by decades.
inline std::vector<Tick> ticks_of(const Scale& scale, double gap) {
  const auto [low, high] = scale.values;
  const double most = std::max(1.5, scale.length() / gap);
  std::vector<Tick> ticks;
  if (scale.is_log && high > 8 * low && high < 500 * low) {
    for (double power = std::floor(std::log10(low)); power <= std::log10(high); ++power) {
      for (const double factor : {1, 2, 5}) {
        const double value = factor * std::pow(10.0, power);
        if (value >= low && value <= high) ticks.push_back({value, digits_of(value, 4)});
      }
    }
    return ticks;
  }
  if (scale.is_log && high > 8 * low) {
    const double step = std::ceil(std::log10(high / low) / most);
    for (double power = step * std::ceil(std::log10(low) / step - 1e-9);
         power <= std::log10(high) + 1e-9; power += step)
      ticks.push_back({std::pow(10.0, power), magnitude(power) < 4
                                                  ? digits_of(std::pow(10.0, power), 4)
                                                  : joined_text("1e", static_cast<int>(power))});
    return ticks;
  }
  const double decade = std::pow(10.0, std::floor(std::log10((high - low) / most)));
  double step = 10 * decade;
  for (const double factor : {5, 2, 1})
    step = factor * decade * most >= high - low ? factor * decade : step;
  // Large round numbers get an exponent, unless they lie close together, as dates in seconds do.
  const int digits = scale.values.size() >= 1e7 && scale.values.size() < 1e3 * step ? 9 : 15;
  for (double count = std::ceil(low / step - 1e-9); count <= high / step + 1e-9; ++count) {
    const bool is_crowded =
        !ticks.empty() && magnitude(scale(count * step) - scale(ticks.back().value)) < gap / 2;
    if (!is_crowded) ticks.push_back({count * step, digits_of(count * step, digits)});
  }
  return ticks;
}

inline double widest_of(const std::vector<Tick>& ticks) {
  std::size_t letters = 0;
  for (const Tick& tick : ticks) letters = std::max(letters, tick.label.size());
  return letter_width * static_cast<double>(letters);
}

/// One picture, of which a file may hold several.
struct Panel {
  static constexpr double tick_gap = 40;  // up a picture

  /// `anchor` is start, middle or end, and `more` are further attributes.
  void text(double x, double y, std::string_view words, const char* anchor,
            std::string_view more = "") {
    if (words.empty()) return;
    append(svg, "<text x='", pixel(x), "' y='", pixel(y), "' text-anchor='", anchor, "' ", more,
           ">", escaped(words), "</text>\n");
  }

  void upright_text(double x, double y, std::string_view words) {
    text(x, y, words, "middle",
         joined_text("transform='rotate(-90 ", pixel(x), " ", pixel(y), ")'"));
  }

  void path(std::string_view steps, std::string_view style) {
    if (!steps.empty()) append(svg, "<path ", style, " d='", steps, "'/>\n");
  }

  /// Adds lines of text at the bottom.
  void paragraph(std::string_view words, bool is_title = false) {
    const double room = (width - 16) / (is_title ? 1.1 : 1);
    std::string line;
    const auto finish = [&] {
      height += line_height;
      text(width / 2, height - 4, shortened(line, room), "middle",
           is_title ? "font-weight='bold'" : "fill='#444'");
      line.clear();
    };
    while (!words.empty()) {
      std::size_t end = words.find(' ', 1);
      // "x = 1 mm" stays together.
      const bool is_place = words.substr(std::min(end, words.size())).starts_with(" = ");
      for (int more = 0; is_place && more < 3 && end < words.size(); ++more)
        end = words.find(' ', end + 1);
      const std::string_view word = words.substr(0, end);
      if (!line.empty() &&
          letter_width * static_cast<double>(letters_in(line) + letters_in(word)) > room)
        finish();
      line += word;
      words.remove_prefix(word.size());
    }
    if (!line.empty()) finish();
  }

  /// Adds the ticks and the labels left of a plot and under it. The plot must be the last thing.
  void axes(const Scale& across, const std::string& x_label, const Scale& up,
            const std::string& y_label, bool has_grid) {
    std::string grid;
    std::string marks;
    const double widest = widest_of(ticks_of(across, 55));
    for (const auto& [value, label] : ticks_of(across, std::max(55.0, widest + 16))) {
      append(grid, "M", across(value), " ", pixel(up.first), "V", pixel(up.last));
      append(marks, "M", across(value), " ", pixel(up.first), "v4");
      text(across(value), up.first + line_height, label, "middle");
    }
    const std::vector<Tick> ticks =
        up.values.is_empty() ? std::vector<Tick>{} : ticks_of(up, tick_gap);
    for (const auto& [value, label] : ticks) {
      append(grid, "M", pixel(across.first), " ", up(value), "H", pixel(across.last));
      append(marks, "M", pixel(across.first), " ", up(value), "h-4");
      text(across.first - 7, up(value) + 4, label, "end");
    }
    if (has_grid) path(grid, "stroke='#e2e2e2'");
    append(marks, "M", pixel(across.first), " ", pixel(up.last), "V", pixel(up.first), "H",
           pixel(across.last));
    path(marks, "fill='none' stroke='#555'");
    text((across.first + across.last) / 2, up.first + 2 * line_height,
         shortened(x_label, width - 80), "middle");
    upright_text(std::max(across.first - widest_of(ticks) - 17, 11.0), (up.first + up.last) / 2,
                 shortened(y_label, std::max(up.length(), 80.0)));
    height = up.first + 2.4 * line_height;
  }

  /// Adds rows of keys at the bottom. Each entry is a label and the style of a short line.
  void legend(const std::vector<std::array<std::string, 2>>& entries) {
    constexpr std::size_t most_entries = 24;
    double x = width;
    for (std::size_t i = 0; i < std::min(entries.size(), most_entries + 1); ++i) {
      const bool is_rest = i == most_entries;
      const std::string label = is_rest ? joined_text("and ", entries.size() - i, " more")
                                        : shortened(entries[i][0], width - 80);
      const double room = 40 + letter_width * static_cast<double>(letters_in(label));
      if (x + room > width) {
        x = 24;
        height += line_height;
      }
      if (!is_rest) path(joined_text("M", pixel(x), " ", pixel(height - 9), "h20"), entries[i][1]);
      text(x + 27, height - 4, label, "start");
      x += room;
    }
  }

  /// What follows, up to `close`, is cut off at the sides of a plot.
  void clip_to(const Scale& across, const Scale& up, double margin = 0) {
    const std::array box{pixel(across.first - margin), pixel(up.last - margin),
                         pixel(across.length() + 2 * margin), pixel(up.length() + 2 * margin)};
    append(svg, "<svg x='", box[0], "' y='", box[1], "' width='", box[2], "' height='", box[3],
           "' viewBox='", box[0], " ", box[1], " ", box[2], " ", box[3], "'>\n");
  }
  void close() { svg += "</svg>\n"; }

  /// As a whole file, or as an element of a page.
  [[nodiscard]] std::string framed() const {
    return joined_text(
        "<svg xmlns='http://www.w3.org/2000/svg' xmlns:xlink='http://www.w3.org/1999/xlink' "
        "width='",
        std::ceil(width), "' height='", std::ceil(height + 8), "' viewBox='0 0 ", std::ceil(width),
        " ", std::ceil(height + 8),
        "' font-family='Helvetica, Arial, sans-serif' font-size='13'>\n",
        "<rect width='100%' height='100%' fill='white'/>\n", svg, "</svg>\n");
  }

  double width = panel_width;
  double height = 6;  // so far
  std::string svg = {};
};

inline Interval checked_range(const std::array<double, 2>& ends, const char* what) {
  if (!is_finite(ends[0]) || !is_finite(ends[1]) || ends[0] >= ends[1] ||
      is_level({ends[0], ends[1]}))
    fail(what, " must be finite and rise, but runs from ", ends[0], " to ", ends[1]);
  return {ends[0], ends[1]};
}

}  // namespace drawing
}  // namespace calor::detail
