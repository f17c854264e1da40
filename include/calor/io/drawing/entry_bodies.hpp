#pragma once

#include <calor/io/drawing/entry_points.hpp>
#include <calor/io/drawing/profile.hpp>
#include <calor/io/drawing/report.hpp>
#include <calor/io/safe_file.hpp>
#include <calor/io/summary/entry_bodies.hpp>

#include <algorithm>
#include <cstddef>
#include <filesystem>
#include <string>
#include <vector>

namespace calor::detail {

template <class>
void write_picture(const std::filesystem::path& path, const Sheet& sheet) {
  using namespace drawing;
  if (lower_case(path.extension().string()) != ".svg")
    fail("a picture is SVG, so the name \"", path.string().c_str(), "\" must end in .svg");
  std::vector<Panel> panels;
  for (const Exhibit& exhibit : sheet.exhibits) {
    if (exhibit.look) {
      const Inventory found = inventory_of(*exhibit.look);
      if (exhibit.slices.empty()) panels.push_back(body_panel(found, {}, false));
      for (const Slice& slice : exhibit.slices) panels.push_back(body_panel(found, slice, false));
    }
    for (const Chart& chart : exhibit.charts) panels.push_back(chart_panel(chart, false));
  }
  const std::size_t columns = panels.size() > 3 ? 2 : std::max<std::size_t>(panels.size(), 1);
  Panel all{panel_width * static_cast<double>(columns), 0};
  all.paragraph(sheet.title, true);
  double top = 0;
  for (std::size_t i = 0; i < panels.size(); ++i) {
    if (i % columns == 0) top = all.height + (i > 0 ? line_height : 0);
    append(all.svg, "<g transform='translate(", panel_width * static_cast<double>(i % columns), " ",
           pixel(top), ")'>\n", panels[i].svg, "</g>\n");
    all.height = std::max(all.height, top + panels[i].height);
  }
  save_text(path, all.framed());
}

template <class>
void write_report(const std::filesystem::path& path, const Sheet& sheet) {
  using namespace drawing;
  if (const std::string ending = lower_case(path.extension().string());
      ending != ".html" && ending != ".htm")
    fail("a report is HTML, so the name \"", path.string().c_str(), "\" must end in .html");
  const std::string title = escaped(sheet.title.empty() ? path.stem().string() : sheet.title);
  std::string html =
      joined_text(page_head, "<title>", title, "</title></head><body>\n<h1>", title, "</h1>\n");
  const auto add_figure = [&](const Panel& panel) {
    append(html, "<figure>", panel.framed(), "<output class='readout'></output></figure>");
  };
  for (const Exhibit& exhibit : sheet.exhibits) {
    if (exhibit.look) {
      Inventory found = inventory_of(*exhibit.look);
      complete_summary(found);
      append(html, "<section>", heading_html(found.summary));
      if (found.network.dimension() > 1) {
        html += viewer_html(found, exhibit.slices.empty() ? Slice{} : exhibit.slices[0]);
      } else if (exhibit.slices.empty()) {
        add_figure(body_panel(found, {}, true));
      }
      html += table_html(found.summary);
      for (const Slice& slice : exhibit.slices) add_figure(body_panel(found, slice, true));
      html += "</section>\n";
    }
    if (exhibit.summary) append(html, heading_html(*exhibit.summary), table_html(*exhibit.summary));
    for (const Chart& chart : exhibit.charts) add_figure(chart_panel(chart, true));
    if (!exhibit.text.empty()) html += lines_html(exhibit.text);
  }
  append(html, "\n<script>", body_script, viewer_script, "</script></body></html>\n");
  save_text(path, html);
}

}  // namespace calor::detail
