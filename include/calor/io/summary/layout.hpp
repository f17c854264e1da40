#pragma once

#include <calor/io/summary/entry_points.hpp>
#include <calor/io/summary/words.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace calor::detail {

/// A summary in words, for a terminal or a page. Columns that no part fills are left out.
struct SummaryLayout {
  static constexpr std::size_t text_columns = 2;  // the rest hold numbers

  explicit SummaryLayout(const Summary& summary) : lines(summary.parts.size() + 1) {
    Interval temperatures;
    double largest_flow = 0;
    lines[0] = {"part", "kind"};
    for (std::size_t row = 0; row < summary.parts.size(); ++row) {
      const PartSummary& part = summary.parts[row];
      lines[row + 1] = {printable(part.name), part.kind};
      if (part.lowest && part.highest) temperatures.include({*part.lowest, *part.highest});
      largest_flow = std::max({largest_flow, part.heat_in.value_or(0), part.heat_out.value_or(0)});
    }
    const auto add = [&](const char* title, const std::string& unit,
                         std::optional<double> PartSummary::* member, const auto& text_of) {
      const auto has = [&](const PartSummary& part) { return (part.*member).has_value(); };
      if (std::ranges::none_of(summary.parts, has)) return;
      lines[0].push_back(unit.empty() ? title : joined_text(title, " (", unit, ")"));
      for (std::size_t row = 0; row < summary.parts.size(); ++row)
        lines[row + 1].push_back(has(summary.parts[row]) ? text_of(*(summary.parts[row].*member))
                                                         : "");
    };
    const auto level = [&](double value) {
      return with_decimals(value, decimals_for(temperatures));
    };
    const auto size = [](double value) { return digits_of(value, 4); };
    const auto flow = [&](double value) {
      if (value <= 1e-9 * largest_flow) return std::string{"0"};
      return value < 1e4 ? digits_of(value, 5) : with_decimals(value, 0);
    };
    add("lowest", summary.temperature_unit, &PartSummary::lowest, level);
    add("mean", summary.temperature_unit, &PartSummary::mean, level);
    add("highest", summary.temperature_unit, &PartSummary::highest, level);
    add("heat in", summary.heat_unit, &PartSummary::heat_in, flow);
    add("heat out", summary.heat_unit, &PartSummary::heat_out, flow);
    if (temperatures.is_empty()) {
      add("volume", summary.volume_unit, &PartSummary::volume, size);
      add("area", summary.area_unit, &PartSummary::area, size);
    }
    lines[0].emplace_back("cells");
    for (std::size_t row = 0; row < summary.parts.size(); ++row) {
      const std::size_t cells = summary.parts[row].cells;
      lines[row + 1].push_back(cells > 0 ? joined_text(cells) : "");
    }
    for (const PartSummary& part : summary.parts) {
      if (!part.mean) continue;
      if (!part.heat_in && (part.kind == "space" || part.kind == "face")) {
        remark =
            joined_text("A ", part.kind,
                        "'s temperatures are those of the cells behind it, not of the surface.");
      } else if (part.kind == "space") {
        remark = "A space's temperatures are those of the surfaces that it touches.";
      }
    }
    if (summary.heat_in && summary.heat_out)
      balance =
          joined_text("Balance of the solids: ", flow(*summary.heat_in), " ", summary.heat_unit,
                      " in, ", flow(*summary.heat_out), " ", summary.heat_unit, " out, ",
                      digits_of(*summary.heat_in - *summary.heat_out, summary.is_steady ? 2 : 5),
                      " ", summary.heat_unit, summary.is_steady ? " left over." : " being stored.");
  }

  std::vector<std::vector<std::string>> lines;  // the headings first
  std::string balance;
  std::string remark;
};

template <class>
std::string summary_text(const Summary& summary) {
  const SummaryLayout layout{summary};
  std::vector<std::size_t> widths(layout.lines[0].size());
  for (const std::vector<std::string>& line : layout.lines) {
    for (std::size_t i = 0; i < line.size(); ++i)
      widths[i] = std::max(widths[i], letters_in(line[i]));
  }
  std::string text = summary.heading + '\n';
  for (const std::vector<std::string>& line : layout.lines) {
    for (std::size_t i = 0; i < line.size(); ++i) {
      const std::string gap(widths[i] - letters_in(line[i]), ' ');
      append(text, i == 0 ? "" : "  ", i < layout.text_columns ? line[i] + gap : gap + line[i]);
    }
    text.erase(text.find_last_not_of(' ') + 1).push_back('\n');
  }
  if (!layout.remark.empty()) append(text, layout.remark, "\n");
  if (!layout.balance.empty()) append(text, layout.balance, "\n");
  for (const std::string& note : summary.notes) append(text, "Note: ", note, "\n");
  return text;
}

}  // namespace calor::detail
