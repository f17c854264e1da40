// Runs every published or exact case, and makes docs/verification.md from the results.
//
//   verification               prints the page
//   verification PATH          writes it
//   verification --check PATH  fails if the page at PATH is another
//
// It always fails if a result is out of its tolerance.

#include <calor/systems.hpp>

#include <fstream>
#include <iostream>
#include <iterator>
#include <string>
#include <vector>

#include "verification/assemblies.hpp"
#include "verification/conduction.hpp"
#include "verification/couplings.hpp"
#include "verification/page.hpp"
#include "verification/poles.hpp"
#include "verification/real_bodies.hpp"
#include "verification/streams.hpp"
#include "verification/systems.hpp"

int main(int count, char** words) {
  const std::vector<std::string> arguments(words + 1, words + count);
  const bool only_checks = !arguments.empty() && arguments[0] == "--check";
  if (only_checks ? arguments.size() != 2
                  : arguments.size() > 1 || (count == 2 && arguments[0].starts_with('-'))) {
    std::cerr << "usage: verification [[--check] PATH]\n";
    return 2;
  }

  verification::Page page;
  verification::add_conduction(page);
  verification::add_real_bodies(page);
  verification::add_assemblies(page);
  verification::add_couplings(page);
  verification::add_systems(page);
  verification::add_poles(page);
  verification::add_streams(page);
  const std::string text = page.markdown();

  if (arguments.empty()) {
    std::cout << text;
  } else if (only_checks) {
    std::ifstream file{arguments[1]};
    if (std::string{std::istreambuf_iterator<char>{file}, {}} != text) {
      std::cerr << arguments[1] << " is stale or missing: run cmake/bootstrap.sh verify\n";
      return 1;
    }
  } else if (!(std::ofstream{arguments[0]} << text << std::flush)) {
    std::cerr << "cannot write " << arguments[0] << '\n';
    return 1;
  }
  std::cerr << page.verdict() << '\n';
  return page.passes() ? 0 : 1;
}
