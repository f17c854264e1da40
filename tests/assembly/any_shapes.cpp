// Outlines, prisms, tubes, STL files and materials by position.

#include <calor/analysis.hpp>
#include <calor/assembly.hpp>
#include <calor/solve.hpp>

#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <string>
#include <vector>

#include "support/checks.hpp"
#include "support/questions.hpp"
#include "support/scratch.hpp"

using namespace calor;
using namespace test;
using std::numbers::pi;

namespace {

using Facets = std::vector<std::array<Point<3>, 3>>;

/// Outward. Its volume is 4/3 of the cube of its radius.
Facets octahedron(double radius, double x = 0) {
  Facets facets;
  for (int octant = 0; octant < 8; ++octant) {
    const auto along = [&](int axis) { return (octant >> axis & 1) != 0 ? -radius : radius; };
    facets.push_back({{{x + along(0), 0, 0}, {x, along(1), 0}, {x, 0, along(2)}}});
    if (along(0) * along(1) * along(2) < 0) std::swap(facets.back()[0], facets.back()[1]);
  }
  return facets;
}

Facets operator+(Facets one, const Facets& other) {
  one.insert(one.end(), other.begin(), other.end());
  return one;
}

std::string binary_stl(const Facets& facets) {
  std::string bytes = "solid, though it is binary";
  bytes.resize(80);
  const auto add = [&](std::uint32_t word) {
    for (unsigned shift = 0; shift < 32; shift += 8) bytes += static_cast<char>(word >> shift);
  };
  add(static_cast<std::uint32_t>(facets.size()));
  for (const auto& corners : facets) {
    bytes.append(12, '\0');
    for (std::size_t i = 0; i < 9; ++i)
      add(std::bit_cast<std::uint32_t>(static_cast<float>(corners[i / 3][i % 3])));
    bytes.append(2, '\0');
  }
  return bytes;
}

std::string text_stl(const Facets& facets, const std::string& end = "\n") {
  std::string text = "SOLID a vertex" + end;
  for (const auto& corners : facets) {
    text += " Facet normal nan 0 0" + end + "  outer loop" + end;
    for (const Point<3>& p : corners)
      text += detail::Message{"\tVERTEX ", p[0], " ", p[1], " ", p[2]}.c_str() + end;
    text += "  endloop" + end + " endfacet" + end;
  }
  return text + "endsolid a vertex" + end;
}

template <class Shape>
Body<3> held_solid(const Shape& shape, double width) {
  Assembly<3> parts;
  parts.add_space("held", Box<3>{{-9, -9, -9}, {9, 9, 9}}, Temperature{0.0});
  parts.add_solid("solid", shape, unit);
  return parts.mesh(Grading{width, width});
}

double volume_in_stl(const std::string& bytes) {
  const ScratchFolder folder;
  put_file(folder.path / "part.stl", bytes);
  return held_solid(read_stl(folder.path / "part.stl", 0.5), 0.13).volume_of("solid") * 8;
}

}  // namespace

TEST_CASE("a triangle and its prism have their true sizes, and converge at second order") {
  const double area = std::numbers::sqrt3 / 4;
  for (const double angle : {0.0, 0.4}) {
    Assembly<2> parts;
    parts.add_space("held", all_around, Temperature{0.0});
    parts.add_solid("triangle", triangle(angle), unit);
    for (const double width : {0.05, sized(0.0125, 0.025)}) {
      const Body<2> body = parts.mesh(Grading{width, width});
      CHECK(body.volume_of("triangle") == relative(area, 1e-12));
      // A crumb of under 1e-12 of a cell is left out, and with it 1e-6 of the cell's width.
      CHECK(body.area_of("held") == relative(3, 1e-7));
      CHECK(decay_rates(body, 1)[0] == relative(16 * pi * pi / 3, 6 * width * width));
    }
  }
  const Body<3> prism = held_solid(Prism{triangle(0.4), 0.2, 0.7}, sized(0.03, 0.06));
  CHECK(prism.volume_of("solid") == relative(area / 2, 1e-12));
  CHECK(prism.area_of("held") == relative(1.5 + 2 * area, 1e-9));
  CHECK(decay_rates(prism, 1)[0] == relative(16 * pi * pi / 3 + 4 * pi * pi, sized(0.005, 0.02)));
}

TEST_CASE("a square tube conducts alike at any angle, and in either sense") {
  const auto flow = [](double angle, double sense) {
    const auto square = [=](double half) {
      std::vector<Point<2>> corners;
      for (const double quarter : {0, 1, 2, 3}) {
        const double turn = angle + sense * (quarter + 0.5) * pi / 2;
        corners.push_back({std::numbers::sqrt2 * half * std::cos(turn),
                           std::numbers::sqrt2 * half * std::sin(turn)});
      }
      return Outline{corners};
    };
    Assembly<2> parts;
    parts.add_space("outside", all_around, Convection{5.0, 0.0});
    parts.add_solid("tube", square(0.5), unit);
    parts.add_space("inside", square(0.35), Convection{20.0, 1.0});
    return steady_state(parts.mesh(Grading{0.02, 0.02})).measure(HeatFlowFrom{"inside"});
  };
  CHECK(flow(pi / 4, -1) == relative(flow(0, 1), 0.003));
}

TEST_CASE("a bent tube has its true volume and area") {
  // A right-angled bend adds a quarter of a ball, and loses a quarter of Steinmetz's solid.
  constexpr double r = 0.1;
  const Body<3> body =
      held_solid(Tube{{{0, 0, 0}, {0.6, 0, 0}, {0.6, 0.3, 0.4}}, r}, sized(0.025, 0.04));
  CHECK(body.volume_of("solid") == relative(pi * r * r * 1.1 + (pi - 4) / 3 * r * r * r, 2e-3));
  CHECK(body.area_of("held") == relative(2 * pi * r * 1.1 + (3 * pi - 4) * r * r, 5e-3));
}

TEST_CASE("a round wall that touches the middle of a cell's side keeps its area") {
  for (const double radius : {0.1, 0.07, 0.3}) {
    for (const int cells : {5, 7}) {
      const GradedAxis across = cells_between(-radius, radius, cells);
      Assembly<3> parts;
      parts.add_space("air", Box<3>{{-9, -9, 0}, {9, 9, 1}}, Temperature{0.0});
      parts.add_solid("rod", Cylinder{{0, 0, 0}, {0, 0, 1}, radius}, unit);
      CHECK(parts.mesh(Grid{across, across, cells_between(0, 1, 2)}).area_of("air") ==
            relative(2 * pi * radius, 1e-4));
    }
  }
}

TEST_CASE("a shape that makes no solid is an error that names the place") {
  Assembly<2> plane;
  check_error([&] { plane.add_solid("bow", Outline{{0, 0}, {2, 2}, {2, 0}, {0, 2}}, unit); },
              {"\"bow\"", "crosses", "(1, 1)"});
  check_error([&] { plane.add_solid("line", Outline{{0, 0}, {2, 2}}, unit); },
              {"\"line\"", "3 different corners"});
  check_error([] { return held_solid(Tube{{{0, 0, 0}, {0, 0, 0}}, 1}, 1); },
              {"route", "2 different points"});
  check_error([] { return held_solid(Prism{triangle(0), 1, 1}, 1); }, {"prism", "rise"});
  Facets open = octahedron(1);
  open.pop_back();
  check_error([&] { return volume_in_stl(binary_stl(open)); },
              {"part.stl", "open at the edge from", "-0.5"});
}

TEST_CASE("an STL file gives the same solid however it was saved") {
  const Facets plain = octahedron(1);
  Facets reversed = plain;
  for (auto& corners : reversed) std::swap(corners[0], corners[1]);
  Facets mixed = plain;
  std::swap(mixed[3][0], mixed[3][1]);
  Facets gaping = plain;
  gaping[2][1][0] += 1e-8;
  gaping.push_back({plain[0][0], plain[0][0], plain[0][1]});
  for (const std::string& bytes :
       {binary_stl(plain), binary_stl(reversed), binary_stl(mixed), text_stl(gaping),
        text_stl(plain, "\r\n"), text_stl(plain, "\r"), "\xef\xbb\xbf" + text_stl(plain)})
    CHECK(volume_in_stl(bytes) == relative(4.0 / 3, 1e-6));

  CHECK(volume_in_stl(binary_stl(octahedron(2) + octahedron(0.9))) ==
        relative(4.0 / 3 * (8 - 0.729), 1e-6));
  CHECK(volume_in_stl(text_stl(octahedron(2)) + text_stl(octahedron(0.9))) ==
        relative(4.0 / 3 * 8, 1e-6));
  // Two that overlap in one of half their size.
  CHECK(volume_in_stl(text_stl(plain) + text_stl(octahedron(1, 1))) ==
        relative(4.0 / 3 * (2 - 0.125), 1e-3));
}

TEST_CASE("a damaged STL file is an error, and never a crash") {
  const std::string binary = binary_stl(octahedron(1));
  const std::string text = text_stl(octahedron(1));
  check_error([&] { return volume_in_stl(binary.substr(0, 400)); }, {"8 triangles", "484 bytes"});
  check_error([&] { return volume_in_stl(""); }, {"no triangles"});
  check_error([] { return read_stl("no such part.stl", 1); }, {"cannot read", "no such part.stl"});
  const ScratchFolder folder;
  const std::filesystem::path path = folder.path / "part.stl";
  put_file(path, binary);
  check_error([&] { return read_stl(path, 0); }, {"unit"});
  std::filesystem::resize_file(path, 600'000'000);
  check_error([&] { return read_stl(path, 1); }, {"the limit is"});

  unsigned refused = 0;
  for (unsigned seed = 0; seed < seeds(400); ++seed) {
    Random random{seed};
    std::string bytes = seed % 2 == 0 ? binary : text;
    for (std::size_t edits = random.count(1, 4); edits > 0; --edits)
      bytes[random.count(0, bytes.size() - 1)] = static_cast<char>(random.count(0, 255));
    if (seed % 7 == 0) bytes.resize(random.count(0, bytes.size()));
    put_file(path, bytes);
    try {
      // What is still closed has lost no corner.
      CHECK(read_stl(path, 1).bounds().high[0] > 0.99);
    } catch (const Error&) {
      ++refused;
    }
  }
  CHECK(refused > seeds(400) / 3);
}

TEST_CASE("a solid takes a material by position") {
  Assembly<2> parts;
  parts.add_space("left", Box<2>{{-1, 0}, {0, 1}}, Temperature{1.0});
  parts.add_space("right", Box<2>{{1, 0}, {2, 1}}, Temperature{0.0});
  Assembly<2> negative = parts;
  parts.add_solid("wall", Box<2>{{0, 0}, {1, 1}},
                  [](Point<2> p) { return AnisotropicMaterial{{1 + p[0], 5}, 1, 1}; });
  const auto settled = steady_state(parts.mesh(Grading{0.02, 0.02}));
  CHECK(settled.measure(HeatFlowFrom{"left"}) == relative(1 / std::numbers::ln2, 1e-4));
  CHECK(settled.measure(MeanTemperatureOf{"wall"}) == within(std::numbers::log2e - 1, 1e-4));
  negative.add_solid("wall", Box<2>{{0, 0}, {1, 1}},
                     [](Point<2> p) { return conducting(0.5 - p[0]); });
  check_error([&] { return negative.mesh(Grading{0.1, 0.1}); }, {"\"wall\"", "positive", " at ("});
}

TEST_CASE("a cylinder that is all but upright, and a very flat arc of tube, keep their surfaces") {
  const auto check_rod = [](const Body<3>& body) {
    CHECK(body.volume_of("solid") == relative(pi / 4, 1e-4));
    CHECK(body.area_of("held") == relative(1.5 * pi, 1e-4));
  };
  for (const double angle : {3e-11, 1e-8, 1e-7, 1e-5}) {
    CAPTURE(angle);
    check_rod(held_solid(Cylinder{{0, 0, 0}, {angle, 0, 1}, 0.5}, 0.125));
    std::vector<Point<3>> route;
    for (const double z : {0.0, 0.125, 0.25, 0.5, 0.75, 0.875, 1.0})
      route.push_back({angle * z * z / 2, 0, z});
    check_rod(held_solid(Tube{route, 0.5}, 0.125));
  }
}

TEST_CASE("a shape that doubles or floats cannot hold so far from the origin is refused") {
  const auto check_far = [](const auto& make_shape) {
    check_error(
        [&] {
          Assembly<2> parts;
          parts.add_space("air", Box<2>{{0, -9}, {1e15, 9}}, Temperature{0});
          parts.add_solid("pile", make_shape(), unit);
          return parts.mesh(Grading{0.03, 0.03});
        },
        {"\"pile\"", "origin", "Subtract"});
  };
  for (const double x : {1e11, 1e13}) {
    check_far([x] { return Ball<2>{{x, 0}, 0.5}; });
    check_far([x] { return Outline{{x, 0}, {x + 1, 0.2}, {x + 0.3, 1}}; });
  }
  check_far([] { return Box<2>{{1e13, 0}, {1e13 + 1, 1}}; });
  check_error([] { return Polyhedron{octahedron(1, 1e14)}; }, {"origin", "Subtract"});
  check_error([] { return volume_in_stl(binary_stl(octahedron(1.3, 1e6))); },
              {"part.stl", "origin"});
  const ScratchFolder folder;
  put_file(folder.path / "whole.stl", binary_stl(octahedron(1, 1e6)));
  CHECK(read_stl(folder.path / "whole.stl", 1).bounds().high[0] == 1e6 + 1);
}
