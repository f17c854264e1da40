#pragma once

#include <calor/core/math.hpp>
#include <calor/engines/runs/clock.hpp>
#include <calor/io/disk.hpp>
#include <calor/io/formats/vtk_format.hpp>
#include <calor/io/formats/xml_tags.hpp>
#include <calor/io/safe_file.hpp>
#include <calor/io/text.hpp>

#include <bit>
#include <cstddef>
#include <cstdio>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

namespace calor::detail {

/// The .pvd file of a series, which is valid XML at every instant and lists only whole frames.
///
/// A short index is replaced for each frame. A long one has blanks before its closing tags, into
/// which entries are written, and is replaced by a larger one when they run out. So the cost of a
/// frame does not grow with their number.
class SeriesIndex {
 public:
  explicit SeriesIndex(std::filesystem::path path) : path_{std::move(path)} {}

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] std::string folder() const { return path_.stem().string() + "_frames"; }

  /// The file of the next frame, from the index's folder.
  [[nodiscard]] std::string next_frame(const char* extension) const {
    return folder() + "/" + std::to_string(frames_) + extension;
  }

  /// Drops the stored entries from `time` on, so that none gives its time to a new frame.
  void start_at(double time) {
    text_ = vtk_opening("Collection") + "<Collection>\n";
    frames_ = 0;
    std::error_code error;
    const auto bytes = std::filesystem::file_size(path_, error);
    if (!error && bytes > 0) keep_entries_before(time);
    make_folder(path_.parent_path() / folder());
    replace_by(text_);
  }

  /// Lists `next_frame`, which must be on the disk by now.
  void add(double time, const std::string& frame) {
    std::string entry;
    append(entry, "<DataSet timestep=\"", time, "\" file=", xml_attribute(frame), "/>\n");
    while (splits_a_character(entry)) entry.insert(0, 1, ' ');
    if (!write_into_blanks(entry)) replace_by(text_ + entry);
    text_ += entry;
    ++frames_;
  }

 private:
  static constexpr std::string_view closing = "</Collection>\n</VTKFile>\n";

  /// Where the closing tags start: beyond 4 KiB, up to a quarter further than they need to.
  static std::size_t room_for(std::size_t bytes) {
    if (bytes <= 4096) return bytes;
    const std::size_t unit = std::bit_floor(bytes - 1) / 4;
    return (bytes + unit - 1) / unit * unit;
  }

  void replace_by(std::string text) const {
    text.resize(room_for(text.size()), ' ');
    save_text(path_, text.append(closing));
  }

  /// The bytes left in the disk's sector at the next entry. A crash can cut a write only there.
  [[nodiscard]] std::size_t sector_left() const { return 512 - text_.size() % 512; }

  [[nodiscard]] bool splits_a_character(std::string_view entry) const {
    return sector_left() < entry.size() && is_continuation(entry[sector_left()]);
  }

  /// Until its "<" is there, any part of an entry is only text to a reader. So that one byte goes
  /// last. An "&" would not be, if it were cut off from its ";", so those go last too. The disk
  /// is awaited only at a sector's end: a power cut may lose the last entries, but leaves no gap.
  [[nodiscard]] bool write_into_blanks(const std::string& entry) const {
    const std::size_t room = room_for(text_.size());
    std::error_code error;
    if (text_.size() + entry.size() > room ||
        std::filesystem::file_size(path_, error) != room + closing.size() ||
        is_read_only(std::filesystem::status(path_, error))) {
      return false;
    }
    std::FILE* file = open_to_change(path_);
    if (file == nullptr) return false;
    const auto put = [&](std::string_view bytes) {
      return std::fseek(file, static_cast<long>(text_.size()), SEEK_SET) == 0 &&
             std::fwrite(bytes.data(), 1, bytes.size(), file) == bytes.size() &&
             (entry.size() >= sector_left() ? sync_file(file) : std::fflush(file) == 0);
    };
    const auto without = [&](std::string_view letters) {
      std::string bytes = entry;
      for (char& byte : bytes) byte = letters.find(byte) == std::string_view::npos ? byte : ' ';
      return bytes;
    };
    const bool is_written = (entry.find('&') == std::string::npos || put(without("<&"))) &&
                            put(without("<")) && put(entry.substr(0, entry.find('<') + 1));
    if (!is_written) put(std::string(entry.size(), ' '));
    return std::fclose(file) == 0 && is_written;
  }

  template <class... Parts>
  [[noreturn]] void refuse(Parts... parts) const {
    fail("cannot go on with the series \"", path_.string().c_str(), "\": ", parts...,
         ". Mend it, remove it, or choose another name");
  }

  void keep_entries_before(double time) {
    constexpr const char* foreign = "it is not an index as calor writes it";
    bool is_closed = false;
    bool has_dropped = false;
    for (const XmlTag& tag : read_xml_tags(path_)) {
      is_closed =
          is_closed || tag.is("/Collection") || (tag.is("Collection") && tag.text.ends_with('/'));
      if (!tag.is("DataSet")) continue;
      const std::optional<double> listed = read_number(tag.attribute("timestep").value_or(""));
      if (!listed && !has_dropped) refuse(foreign, ": entry ", frames_, " has no time");
      if (!listed || *listed >= time || is_same_time(*listed, time, 0)) {
        has_dropped = true;
        continue;
      }
      // Entry n must be frame n, or the next frame could replace one that is kept.
      const std::string frame = tag.attribute("file").value_or("");
      if (frame.find("_frames/" + std::to_string(frames_) + '.') == std::string::npos)
        refuse(foreign, ": \"", frame.c_str(), "\" is listed where frame ", frames_, " should be");
      require_frame(path_.parent_path() / frame);
      append(text_, "<", tag.text, tag.text.ends_with('/') ? ">\n" : "/>\n");
      ++frames_;
    }
    if (!is_closed) refuse(foreign, ", which is whole XML in UTF-8");
  }

  /// A frame from several ranks needs its pieces too.
  void require_frame(const std::filesystem::path& frame) const {
    std::error_code error;
    if (std::filesystem::file_size(frame, error) == 0 || error)
      refuse("its earlier frame \"", frame.string().c_str(), "\" is missing or empty");
    if (frame.extension() != ".pvtr" && frame.extension() != ".pvtu") return;
    for (const XmlTag& tag : read_xml_tags(frame)) {
      const std::filesystem::path piece = tag.attribute("Source").value_or("");
      if (piece.extension() == ".vtr" || piece.extension() == ".vtu")
        require_frame(frame.parent_path() / piece);
    }
  }

  std::filesystem::path path_;
  std::string text_;  // the file, up to the end of its last entry
  std::size_t frames_ = 0;
};

}  // namespace calor::detail
