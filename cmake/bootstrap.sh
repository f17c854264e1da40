#!/usr/bin/env bash
# Installs what is missing, builds, and runs the demo, the tests, the benchmarks or the
# verification.
set -euo pipefail
cd "$(dirname "$0")/.."
source cmake/packages.sh

mode=${1:-}
packages=(g++ make cmake libeigen3-dev libxtensor-dev)
case "$mode" in
  demo | verify) ;;
  test) packages+=(doctest-dev) ;;
  bench) packages+=(libbenchmark-dev libboost-dev liblapack-dev libhypre-dev
    libopenmpi-dev openmpi-bin python3-venv) ;;
  *)
    echo "usage: cmake/bootstrap.sh demo | test | bench | verify  [CMake options]" >&2
    exit 2
    ;;
esac
shift

need_packages "${packages[@]}"
cmake --preset "${mode/verify/demo}" --log-level=WARNING "$@" >/dev/null
cmake --build --preset "$mode" --parallel "$jobs"
case "$mode" in
  test) ctest --preset test --parallel "$jobs" ;;
  bench)
    python3 -m venv build/peers
    build/peers/bin/pip install --quiet devito py-pde fipy pymor ngsolve scipy PyRth
    cd build/bench
    CALOR_PEERS_PYTHON=$PWD/../peers/bin/python benchmarks/calor_benchmarks
    cmake --build . --target run_compile_benchmark
    if [ -x benchmarks/calor_mpi_benchmarks ]; then cmake --build . --target run_mpi_benchmarks; fi
    ;;
esac
