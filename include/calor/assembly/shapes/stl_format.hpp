#pragma once

#include <calor/assembly/shapes/entry_points.hpp>
#include <calor/assembly/shapes/triangle.hpp>
#include <calor/core/error.hpp>
#include <calor/core/math.hpp>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <locale>
#include <optional>
#include <sstream>
#include <string>
#include <system_error>
#include <utility>
#include <vector>

namespace calor::detail {

struct StlContents {
  std::vector<Triangle> triangles;
  std::vector<std::uint32_t> solids;  // of a text file, by triangle
};

/// Reads a binary or a text STL file, in its own units. The normals are not used.
class StlReader {
 public:
  // Meshing takes about 400 bytes for each triangle, and text about 250.
  static constexpr std::size_t most_triangles = 2'000'000;
  static constexpr std::size_t most_bytes = 500'000'000;

  explicit StlReader(const std::filesystem::path& path)
      : name_{path.string()}, file_{path, std::ios::binary} {
    std::error_code error;
    size_ = std::filesystem::file_size(path, error);
    if (error) refuse(error.message().c_str());
    if (!file_) refuse("it cannot be opened");
    if (size_ > most_bytes)
      refuse("it has ", size_, " bytes, and the limit is ", most_bytes, "; export it less finely");
  }

  /// Many binary files begin with "solid" too, so only the size tells.
  StlContents read() && {
    take(std::min(size_, header_bytes));
    const std::size_t count = size_ >= header_bytes ? word_at(header_bytes - 4) : 0;
    if (size_ == header_bytes + triangle_bytes * count) {
      require_room(count);
      take(size_ - header_bytes);
      read_binary();
    } else {
      take(size_ - bytes_.size());
      read_text(count);
    }
    return std::move(contents_);
  }

 private:
  static constexpr std::size_t header_bytes = 84;
  static constexpr std::size_t triangle_bytes = 50;  // a normal, three corners and two spare bytes

  template <class... Parts>
  [[noreturn]] void refuse(Parts... parts) const {
    fail("cannot read the STL file \"", name_.c_str(), "\": ", parts...);
  }

  void require_room(std::size_t count) const {
    if (count > most_triangles)
      refuse("it has more than the limit of ", most_triangles, " triangles; export it less finely");
  }

  void take(std::size_t count) {
    bytes_.resize(bytes_.size() + count);
    if (!file_.read(&bytes_[bytes_.size() - count], static_cast<std::streamsize>(count)))
      refuse("it ends too soon");
  }

  /// Little-endian.
  [[nodiscard]] std::uint32_t word_at(std::size_t start) const {
    std::uint32_t word = 0;
    for (std::size_t i = 4; i-- > 0;)
      word = word << 8U | static_cast<unsigned char>(bytes_[start + i]);
    return word;
  }

  /// The number of seven digits that a float stands for, if there is one. A face that was drawn at
  /// 0.1 then meets a `Box` there.
  static std::optional<double> as_drawn(float value) {
    const auto exact = static_cast<double>(value);
    if (!is_finite(exact) || exact == 0) return exact;
    const double scale = std::pow(10.0, 6 - std::floor(std::log10(magnitude(exact))));
    const double rounded = std::round(exact * scale) / scale;
    return static_cast<float>(rounded) == value ? std::optional{rounded} : std::nullopt;
  }

  /// Far from the origin a float has few digits left for the shape. Coordinates of seven decimal
  /// digits, or that leave its last two bits unused, show no sign of having been rounded.
  void read_binary() {
    constexpr double most_rounding = 1e-3;  // of the part's size
    Region bounds;
    double rounding = 0;
    for (std::size_t start = header_bytes; start < size_; start += triangle_bytes) {
      Triangle& corners = contents_.triangles.emplace_back();
      for (std::size_t i = 0; i < 9; ++i) {
        const std::uint32_t word = word_at(start + 12 + 4 * i);
        const auto value = std::bit_cast<float>(word);
        const auto exact = static_cast<double>(value);
        const std::optional<double> drawn = as_drawn(value);
        corners[i / 3][i % 3] = drawn.value_or(exact);
        if (!drawn && word % 4 != 0 && is_finite(exact))
          rounding = std::max(rounding, 0x1p-24 * magnitude(exact));
      }
      include(bounds, bounds_of(corners));
    }
    const double size = std::max({bounds[0].width(), bounds[1].width(), bounds[2].width()});
    if (rounding > most_rounding * size)
      refuse("its part is ", Rounded{size, 2},
             " wide, and so far from the origin that the file has rounded it by ",
             Rounded{rounding, 2},
             "; export it with the origin in the part, or as text with more digits");
  }

  /// `count` is that which the header would give, if the file were binary.
  void read_text(std::size_t count) {
    for (char& letter : bytes_) {
      if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
      if (letter == '\r') letter = '\n';
      if (letter == ',') letter = '.';
    }
    if (bytes_.starts_with("\xff\xfe") || bytes_.starts_with("\xfe\xff")) std::erase(bytes_, '\0');
    if (bytes_.find("vertex") == std::string::npos && size_ > header_bytes)
      refuse("it is no text with triangles, and as a binary file of ", count,
             " triangles it would have ", header_bytes + triangle_bytes * count, " bytes, not ",
             size_);
    std::istringstream text{bytes_};
    text.imbue(std::locale::classic());
    std::vector<Point<3>> corners;
    std::uint32_t solid = 0;
    for (std::string word; text >> word;) {
      if (word.ends_with("solid")) {
        std::getline(text, word);  // its name
        ++solid;
      } else if (word == "vertex") {
        Point<3>& corner = corners.emplace_back();
        if (!(text >> corner[0] >> corner[1] >> corner[2]) ||
            !std::isspace(static_cast<char>(text.peek()), std::locale::classic()))
          refuse("a vertex of facet ", contents_.triangles.size() + 1, " is not three numbers");
      } else if (word == "endfacet") {
        if (corners.size() != 3)
          refuse("facet ", contents_.triangles.size() + 1, " has ", corners.size(),
                 " vertices, not 3");
        contents_.triangles.push_back({corners[0], corners[1], corners[2]});
        contents_.solids.push_back(solid);
        require_room(contents_.triangles.size());
        corners.clear();
      }
    }
    if (!corners.empty()) refuse("it ends within facet ", contents_.triangles.size() + 1);
  }

  std::string name_;
  std::ifstream file_;
  std::size_t size_ = 0;
  std::string bytes_;
  StlContents contents_;
};

template <class>
std::shared_ptr<const Hull> hull_in_stl(const std::filesystem::path& path, double metres_per_unit) {
  StlContents contents = StlReader{path}.read();
  for (Triangle& corners : contents.triangles) {
    for (Point<3>& corner : corners) corner = moved({}, metres_per_unit, corner);
  }
  const std::string name = "the surface in \"" + path.string() + '"';
  return hull_of(std::move(contents.triangles), contents.solids, name.c_str());
}

}  // namespace calor::detail
