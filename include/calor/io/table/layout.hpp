#pragma once

#include <calor/io/table/numbers.hpp>
#include <calor/io/table/time/durations.hpp>
#include <calor/io/table/time/format_reader.hpp>

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

// Finds a table's separator, its columns of values and its first row, from the start of its text.
namespace calor::detail {

enum class FieldKind : unsigned char { gap, value, text };

CALOR_INLINE bool is_listed_gap(std::string_view field, const TableOptions& options) {
  const std::vector<std::string>& words = options.gap_words;
  return !words.empty() && std::count(words.begin(), words.end(), field) > 0;
}

inline FieldKind kind_of(std::string_view field, const TableOptions& options) {
  if (is_gap_word(field) || is_listed_gap(field, options)) return FieldKind::gap;
  const bool is_value =
      NumberReader{}.read(field) || InstantReader::read(field) ||
      (!options.time_format.empty() && FormatReader{options.time_format}.read(field));
  return is_value ? FieldKind::value : FieldKind::text;
}

struct SampledRecord : Record {
  std::vector<FieldKind> kinds;  // none for a comment

  [[nodiscard]] FieldKind kind(std::size_t column) const {
    return column < kinds.size() ? kinds[column] : FieldKind::gap;
  }
  [[nodiscard]] std::size_t count(FieldKind wanted) const {
    return static_cast<std::size_t>(std::count(kinds.begin(), kinds.end(), wanted));
  }
};

struct TableLayout {
  char separator = ',';
  std::vector<SampledRecord> sample = {};
  std::vector<std::size_t> value_columns = {};
  std::size_t first_row = 0;  // in the sample

  /// How many of the value columns hold that in a record.
  [[nodiscard]] std::size_t count(const SampledRecord& record, FieldKind kind) const {
    std::size_t found = 0;
    for (const std::size_t column : value_columns) {
      if (column >= record.kinds.size()) break;
      found += record.kind(column) == kind ? 1U : 0U;
    }
    return found;
  }
};

/// Up to where 200 records had values.
inline std::vector<SampledRecord> sample_of(std::string_view text, char separator, const char* file,
                                            const TableOptions& options) {
  std::vector<SampledRecord> sample;
  RecordReader reader{text, separator, file};
  std::size_t with_values = 0;
  std::size_t bytes = 0;
  for (SampledRecord record; with_values < 200 && sample.size() < 20000 &&
                             bytes < 4 * most_line_bytes && reader.read(record);) {
    if (record.line > options.last_line) break;
    if (record.line < options.first_line) continue;
    record.kinds.clear();
    for (std::size_t i = 0; i < record.fields.size() && !record.is_comment(); ++i)
      record.kinds.push_back(kind_of(record.field(i), options));
    with_values += record.count(FieldKind::value) > 0 ? 1U : 0U;
    bytes += record.text.size();
    if (!trimmed(record.text).empty()) sample.push_back(record);
  }
  return sample;
}

/// How much of its digits a record has inside values. A later one is less likely to be a title, and
/// counts for more.
inline double share_in_values(const std::vector<SampledRecord>& sample, char separator) {
  double sum = 0;
  double weights = 0;
  double weight = 0;
  for (const SampledRecord& record : sample) {
    double inside = 0;
    double all = 0;
    for (std::size_t i = 0; i < record.kinds.size(); ++i) {
      const auto digits = static_cast<double>(std::ranges::count_if(record.fields[i], is_digit));
      all += digits;
      if (record.kinds.size() == 1) break;
      // A duration is no value elsewhere, since "10 s" may well head a column.
      if (record.kinds[i] == FieldKind::value || read_duration(record.field(i))) inside += digits;
    }
    if (all == 0) continue;
    const bool is_prose = separator == ' ' && record.kind(0) == FieldKind::text;
    ++weight;
    weights += weight * weight;
    sum += weight * weight * (is_prose ? 0.4 : 1) * inside / all;
  }
  return sum / std::max(weights, 1.0);
}

/// Whether the first record is a heading with as many fields as each of the others.
inline bool is_even(const std::vector<SampledRecord>& sample) {
  return !sample.empty() && sample[0].kinds.size() > 1 && sample[0].count(FieldKind::value) == 0 &&
         std::ranges::all_of(sample, [&](const SampledRecord& record) {
           return record.kinds.size() == sample[0].kinds.size();
         });
}

/// Whether the last record has what looks like a time, and cannot be read.
inline bool has_unread_time(const std::vector<SampledRecord>& sample) {
  const SampledRecord& record = sample.back();
  for (std::size_t i = 0; i < record.kinds.size(); ++i) {
    if (record.kinds[i] == FieldKind::text && looks_like_time(record.field(i))) return true;
  }
  return false;
}

/// The right separator leaves the most digits inside values.
inline TableLayout best_split(std::string_view text, const char* file,
                              const TableOptions& options) {
  if (options.separator != 0)
    return {options.separator, sample_of(text, options.separator, file, options)};
  TableLayout best;
  double best_share = -1;
  for (const char separator : {'\t', ';', ',', '|', ' '}) {
    if (separator == options.decimal_mark) continue;
    std::vector<SampledRecord> sample = sample_of(text, separator, file, options);
    // Blanks also part a date from its time, and the words of a title.
    double share = (separator == ' ' ? 0.9 : 1) * share_in_values(sample, separator);
    if (share < 0.2 && separator == ' ') share = 0;
    if (separator != ' ' && is_even(sample)) share += has_unread_time(sample) ? 0.9 : 0.6;
    if (share > best_share) best = {separator, std::move(sample)};
    best_share = std::max(best_share, share);
  }
  return best;
}

/// Lines of text alone part the records into blocks. A title's settings start with a word, so the
/// table is the block with the most rows that start with a value.
inline std::pair<std::size_t, std::size_t> main_block(const std::vector<SampledRecord>& sample) {
  std::pair<std::size_t, std::size_t> best;
  std::size_t best_weight = 1;
  for (std::size_t i = 0, first = 0, weight = 0; i < sample.size(); ++i) {
    const std::size_t values = sample[i].count(FieldKind::value);
    weight += values * (sample[i].kind(0) == FieldKind::value ? 16 : 1);
    if (values == 0 && sample[i].count(FieldKind::text) > 0) {
      first = i + 1;
      weight = 0;
    }
    if (weight < best_weight) continue;
    best = {first, i + 1};
    best_weight = weight;
  }
  return best;
}

inline TableLayout layout_of_table(std::string_view text, const char* file,
                                   const TableOptions& options) {
  TableLayout layout = best_split(text, file, options);
  const std::vector<SampledRecord>& sample = layout.sample;
  const auto [first, end] = main_block(sample);
  std::vector<long> votes;
  for (std::size_t i = first; i < end; ++i) {
    // A later record is less likely to be a heading.
    const auto weight = static_cast<long>(i - first + 1);
    votes.resize(std::max(votes.size(), sample[i].kinds.size()));
    for (std::size_t column = 0; column < sample[i].kinds.size(); ++column) {
      if (sample[i].kind(column) == FieldKind::value) votes[column] += weight;
      if (sample[i].kind(column) == FieldKind::text)
        votes[column] -= column == 0 ? weight / 2 : weight;
    }
  }
  for (std::size_t column = 0; column < votes.size(); ++column) {
    if (votes[column] > 0) layout.value_columns.push_back(column);
  }
  layout.first_row = sample.size();
  if (layout.value_columns.empty()) return layout;

  // The table starts at its first full row, or at those with gaps just above it.
  const auto is_row = [&](const SampledRecord& record, std::size_t least) {
    return record.kind(layout.value_columns[0]) != FieldKind::text &&
           layout.count(record, FieldKind::value) >= least;
  };
  layout.first_row = 0;
  std::size_t& row = layout.first_row;
  while (row < first && !is_row(sample[row], std::min<std::size_t>(2, layout.value_columns.size())))
    ++row;
  while (row < end && !is_row(sample[row], 1)) ++row;
  for (std::size_t above = row; above-- > 0;) {
    if (is_row(sample[above], 1)) row = above;
    if (row != above && sample[above].count(FieldKind::text) > 0) break;
  }
  // Under a heading, a word among values is a flawed row. With none above, it names numbered
  // columns.
  const auto is_mostly = [&](std::size_t i, FieldKind kind) {
    return 2 * layout.count(sample[i], kind) >= layout.value_columns.size();
  };
  std::size_t flawed = row;
  while (flawed > 0 && is_mostly(flawed - 1, FieldKind::value)) --flawed;
  if (flawed > 0 &&
      layout.count(sample[flawed - 1], FieldKind::text) == layout.value_columns.size())
    row = flawed;
  return layout;
}

}  // namespace calor::detail
