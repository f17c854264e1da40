#pragma once

#include <calor/analysis.hpp>

#include <string>

#include "verification/page.hpp"

namespace verification {

using namespace calor;

inline constexpr Conduction mixed_block{
    Grid{Axis{0.1, 10}, Axis{0.16, 8}, Axis{0.2, 5}}, steel, Ends{Temperature{0}, Insulated{}},
    Ends{Convection{750, 0}, Convection{750, 0}}, Ends{HeldNode{0}, Insulated{}}};

inline void spectra(Page& page) {
  page.begin_case("Decay rates and stable steps", "Computed",
                  "A steel rod of 0.1 m on 10 cells, with four pairs of ends. The block is 0.1 × "
                  "0.16 × 0.2 m on\n10 × 8 × 5 cells, with `Temperature` and `Insulated` along x, "
                  "h = 750 at both ends of y, and\n`HeldNode` and `Insulated` along z.");
  const auto compare = [&](const std::string& body, const auto& model, const char* slowest,
                           const char* longest) {
    const StabilityReport report = stability(Forward{}, model, TimeStep{1});
    page.compare(body + ": slowest rate, 1/s", slowest, report.slowest_decay_rate);
    page.compare(body + ": longest `Forward` step, s", longest, report.max_stable_step);
  };
  const auto rod = [](auto low, auto high) {
    return Conduction{Grid{Axis{0.1, 10}}, steel, Ends{low, high}};
  };
  compare("both `HeldNode`", rod(HeldNode{0}, HeldNode{0}), "0.00894025680094", "4.62451991803");
  compare("both `Temperature`", rod(Temperature{0}, Temperature{0}), "0.0108022570921",
          "4.53085714286");
  compare("both `Insulated`", rod(Insulated{}, Insulated{}), "0.000000000000", "4.64451655297");
  compare("h = 750 and `Insulated`", rod(Convection{750, 0}, Insulated{}), "0.00132710747241",
          "4.64327871323");
  compare("the block", mixed_block, "0.00508869355279", "3.50588463554");
}

inline void local(Page& page) {
  page.begin_case("Local poles", "Computed",
                  "The [poles of one cell's recurrence](schemes.md#local-poles), after Börger and "
                  "Glaría, in that block at\nΔt = 2 s.");
  const auto compare_pair = [&](const std::string& label, const auto& pair, const char* first,
                                const char* second) {
    page.compare(label + ", first", first, pair[0].real());
    page.compare(label + ", second", second, pair[1].real());
  };
  const TimeStep step{2};
  const auto forward = local_poles(Forward{}, mixed_block, step);
  page.compare("`Forward` in time", "0.4206394249", forward.in_time[0].real());
  page.compare("`Forward` along x", "-0.9529285714", "0.3031948841", forward.along_axis[0][0]);
  compare_pair("`Forward` along z", forward.along_axis[2], "-30.460885299", "-0.0328289868");

  const auto backward = local_poles(Backward{}, mixed_block, step);
  page.compare("`Backward` in time", "0.6331676349", backward.in_time[0].real());
  compare_pair("`Backward` along x", backward.along_axis[0], "7.0132703102", "0.1425868326");
  compare_pair("`Backward` along z", backward.along_axis[2], "114.48497952", "0.0087347703");

  compare_pair("`Central` in time", local_poles(Central{}, mixed_block, step).in_time,
               "-1.7350675778", "0.5763464276");

  const auto steady = local_poles(mixed_block);
  compare_pair("steady, along x", steady.along_axis[0], "2.1625919068", "0.4624080932");
  compare_pair("steady, along z", steady.along_axis[2], "41.976176963", "0.0238230366");
  page.compare("longest step by condition 6, s", "3.4520816327",
               local_conditions(mixed_block, step).max_step);
}

inline void add_poles(Page& page) {
  page.section("Poles");
  spectra(page);
  local(page);
}

}  // namespace verification
