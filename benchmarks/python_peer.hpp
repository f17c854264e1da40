#pragma once

#include <calor/io/text.hpp>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <stdexcept>
#include <string>
#include <vector>

#include "race.hpp"

namespace bench {

inline bool has_python_peers() {
  return size(1, 0) == 1 && std::getenv("CALOR_PEERS_PYTHON") != nullptr;
}

struct PeerRun {
  double seconds = 0;
  std::vector<double> values;
};

/// Runs a script of this folder on one thread. Its last argument is a file of doubles, which holds
/// `given` before and its answer after. It prints its time.
template <class... Arguments>
PeerRun run_python(const char* script, const std::vector<double>& given,
                   const Arguments&... arguments) {
  const std::string file = std::filesystem::absolute("calor_peer").string();
  std::ofstream{file + ".bin", std::ios::binary}.write(
      static_cast<const char*>(static_cast<const void*>(given.data())), std::ssize(given) * 8);
  std::string command =
      "OMP_NUM_THREADS=1 NUMBA_NUM_THREADS=1 \"$CALOR_PEERS_PYTHON\" '" CALOR_ROOT "/benchmarks/";
  calor::detail::append(command, script, "'");
  (calor::detail::append(command, " ", arguments), ...);
  calor::detail::append(command, " '", file, ".bin' > '", file, ".txt'");
  if (std::system(command.c_str()) != 0) throw std::runtime_error{"the peer failed: " + command};
  PeerRun run{0, std::vector<double>(std::filesystem::file_size(file + ".bin") / 8)};
  std::ifstream{file + ".txt"} >> run.seconds;
  std::ifstream{file + ".bin", std::ios::binary}.read(
      static_cast<char*>(static_cast<void*>(run.values.data())), std::ssize(run.values) * 8);
  for (const char* suffix : {".txt", ".bin"}) std::filesystem::remove(file + suffix);
  return run;
}

}  // namespace bench
