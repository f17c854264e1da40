#pragma once

#include <calor/io/table/column_names.hpp>
#include <calor/io/table/layout.hpp>
#include <calor/io/table/time/time_headings.hpp>

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace calor::detail {

/// Finds the names and the units among the records above a table's first row.
class HeadingFinder {
 public:
  HeadingFinder(const TableLayout& layout, TableContents& table) : layout_{layout}, table_{table} {
    for (std::size_t i = layout.first_row; i < layout.sample.size(); ++i) {
      if (layout.count(layout.sample[i], FieldKind::value) > 0)
        width_ = std::max(width_, layout.sample[i].kinds.size());
    }
  }

  /// Returns whether there are names. The lines that it does not use are skipped ones.
  bool run() {
    std::vector<const SampledRecord*> above;  // nearest first
    const SampledRecord* comment = nullptr;
    for (std::size_t i = layout_.first_row; i-- > 0;) {
      const SampledRecord& record = layout_.sample[i];
      const bool is_rule = record.text.find_first_not_of("-=_*+| \t,;") == std::string_view::npos;
      if (record.is_comment() && comment == nullptr && above.size() < 2) comment = &record;
      if (!record.is_comment() && !is_rule) above.push_back(&record);
    }
    std::size_t names = 0;
    while (names + 1 < above.size() && has_units(*above[names]) && is_wide(*above[names + 1]))
      ++names;
    std::vector<std::size_t> used;
    const auto take = [&](std::vector<std::string>& list, const Record& record, std::size_t line) {
      for (const std::string_view field : fields_of(record)) list.push_back(heading_from(field));
      used.push_back(line);
    };
    const bool has_names = !above.empty() && is_wide(*above[names]);
    if (const Record words = comment != nullptr ? uncommented(*comment) : Record{};
        (!has_names || has_units(*above[names])) && width_ > 0 &&
        fields_of(words).size() == width_ &&
        (!has_names || comment->line + 1 == above[names]->line) &&
        kind_of(words.field(0), {}) != FieldKind::value) {
      take(table_.names, words, comment->line);
      if (has_names) take(table_.units, *above[0], above[0]->line);
    } else if (has_names) {
      take(table_.names, *above[names], above[names]->line);
      if (names > 0) take(table_.units, *above[names - 1], above[names - 1]->line);
      // Other rows of the heading may stand between the names and the units.
      for (std::size_t i = names + 1; i < above.size() && table_.units.empty(); ++i) {
        if (!is_wide(*above[i]) || above[i]->count(FieldKind::value) > 0) break;
        if (take_units_above(*above[i])) used.push_back(above[i]->line);
      }
    } else if (!above.empty()) {
      refuse_if_narrow(*above[0]);
    }
    for (std::size_t i = 0; i < layout_.first_row; ++i) {
      if (std::count(used.begin(), used.end(), layout_.sample[i].line) == 0)
        table_.skipped_lines.push_back(layout_.sample[i].line);
    }
    return !used.empty();
  }

 private:
  /// Between blanks, a name may be several words.
  [[nodiscard]] std::vector<std::string_view> fields_of(const Record& record) const {
    if (layout_.separator != ' ' || record.fields.size() == width_) return record.fields;
    for (const bool by_gaps : {true, false}) {
      std::vector<std::string_view> joined;
      for (const std::string_view word : record.fields) {
        const char* const end =
            joined.empty() ? nullptr : joined.back().data() + joined.back().size();
        if (end != nullptr && (by_gaps ? word.data() == end + 1 && *end == ' '
                                       : word.starts_with('[') || word.starts_with('('))) {
          joined.back() = {joined.back().data(), word.data() + word.size()};
        } else {
          joined.push_back(word);
        }
      }
      if (joined.size() + 1 == width_ && starts_with_date_and_clock() && !joined.empty())
        joined.insert(joined.begin() + 1, "clock");
      if (joined.size() == width_) return joined;
    }
    return {};
  }

  [[nodiscard]] bool starts_with_date_and_clock() const {
    const Record& row = layout_.sample[layout_.first_row];
    return InstantReader::read(row.field(0)) && InstantReader::read(row.field(1));
  }

  /// Whether it has a field for each column of values, and names most of them.
  [[nodiscard]] bool is_wide(const Record& record) const {
    const std::vector<std::size_t>& columns = layout_.value_columns;
    if (columns.empty()) return true;
    const std::vector<std::string_view> fields = fields_of(record);
    if (fields.size() <= columns.back()) return false;
    const auto is_named = [&](std::size_t column) { return !trimmed(fields[column]).empty(); };
    const auto named = static_cast<std::size_t>(std::ranges::count_if(columns, is_named));
    return 2 * named > columns.size() || (named > 0 && !is_named(columns[0]));
  }

  [[nodiscard]] static bool has_units(const SampledRecord& record) {
    long votes = 0;
    for (std::size_t i = 0; i < record.fields.size(); ++i) {
      if (!record.field(i).empty()) votes += is_unit(record.field(i)) ? 1 : -1;
    }
    return votes > 0;
  }

  /// A title may look like a row of units, so it must have a unit of time over a column that may be
  /// the time. A name's own unit goes first. Returns whether it has.
  bool take_units_above(const SampledRecord& record) {
    const std::vector<std::string_view> fields = fields_of(record);
    std::vector<std::string> units(std::min(fields.size(), table_.names.size()));
    bool has_time = false;
    for (std::size_t i = 0; i < units.size(); ++i) {
      const std::string_view field = trimmed(fields[i]);
      if (field.ends_with(':')) return false;
      if (!name_and_unit(table_.names[i]).second.empty()) continue;
      const auto [name, unit] = name_and_unit(field);
      const bool is_heading = !unit.empty() && (name.empty() || TimeHeading{field, unit}.is_bare);
      if (is_heading || is_unit(field) || TimeHeading{"", field}.has_own_unit)
        units[i] = is_heading ? unit : field;
      const bool is_named = TimeHeading{table_.names[i], ""}.name != TimeName::none;
      has_time = has_time || (TimeHeading{"", units[i]}.has_own_unit &&
                              (is_named || (i == 0 && (is_heading || has_units(record)))));
    }
    if (has_time) table_.units = std::move(units);
    return has_time;
  }

  /// "# t T" has two names, and "#,t,T" has three.
  [[nodiscard]] Record uncommented(const Record& comment) const {
    if (layout_.separator != ' ' && comment.field(0) == "#") return comment;
    const std::string_view text = comment.text;
    Record words;
    RecordReader{text.substr(std::min(text.find_first_not_of("#%/ "), text.size())),
                 layout_.separator, table_.file.c_str()}
        .read(words);
    return words;
  }

  /// Fewer names than values is how decimal commas look between commas.
  void refuse_if_narrow(const SampledRecord& record) const {
    const Record& row = layout_.sample[layout_.first_row];
    const bool may_be_fraction =
        layout_.separator == ',' && width_ == 2 &&
        row.text.find_first_not_of("+-0123456789,") == std::string_view::npos;
    if (layout_.separator == ' ' || record.count(FieldKind::text) < (may_be_fraction ? 1U : 2U))
      return;
    const auto is_widest = [&](const SampledRecord& each) {
      return each.line >= row.line && each.kinds.size() == width_;
    };
    fail(table_.file.c_str(), ", line ", std::ranges::find_if(layout_.sample, is_widest)->line,
         " has ", width_, " fields, but line ", record.line, " has ", record.count(FieldKind::text),
         " names. If its commas are decimal, set TableOptions::separator; if that line is a title, "
         "set first_line to ",
         row.line);
  }

  const TableLayout& layout_;
  TableContents& table_;
  std::size_t width_ = 0;  // the most fields in a row
};

}  // namespace calor::detail
