"""Prints what calor costs to compile at -O2, as a ratio to Eigen/Core and xtensor alone.

usage: compile_time.py <compiler> <include flags>...

Times are the compiler's CPU seconds. Each round compiles everything once. A busy host can double a
time but not shorten it, so the best of each stands. Building calor::compiled itself is not counted.
"""

import os
import pathlib
import subprocess
import sys

HERE = pathlib.Path(__file__).resolve().parent
ROUNDS = 7
FURTHER_BODIES = 3
MODES = {"header-only": [], "with `calor::compiled`": ["-DCALOR_COMPILED"]}


def cost(source, *flags):
    """CPU seconds and peak gigabytes of one compilation."""
    command = [*sys.argv[1:], "-std=c++20", "-O2", *flags, "-c", HERE / source, "-o", os.devnull]
    _, status, usage = os.wait4(subprocess.Popen(command).pid, 0)
    if status != 0:
        sys.exit(f"{source} does not compile")
    bytes_a_unit = 1 if sys.platform == "darwin" else 1024
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * bytes_a_unit / 1e9


PROGRAMS = {
    "bare": ["bare_includes.cpp"],
    "first": ["../examples/first_program.cpp"],
    "one body": ["mixed_body.cpp"],
    "more bodies": ["mixed_body.cpp", f"-DBODIES={1 + FURTHER_BODIES}"],
}

rounds = {(mode, name): [] for mode in MODES for name in PROGRAMS}
for _ in range(ROUNDS):
    for (mode, name), costs in rounds.items():
        costs.append(cost(*PROGRAMS[name], *MODES[mode]))
best = {key: min(costs) for key, costs in rounds.items()}
bare = min(best[mode, "bare"][0] for mode in MODES)


def whole(mode, name):
    seconds, gigabytes = best[mode, name]
    return f"{seconds / bare:.2f} ({gigabytes:.2f} GB)"


def further(mode):
    seconds = best[mode, "more bodies"][0] - best[mode, "one body"][0]
    return f"{seconds / FURTHER_BODIES / bare:+.2f}"


def print_row(*cells):
    print("|", " | ".join(cells), "|")


print(f"Eigen/Core and xtensor take {bare:.1f} s.\n")
print_row("program", *MODES)
print("|---|---|---|")
print_row("the README's", *(whole(mode, "first") for mode in MODES))
print_row("a mixed 3D body, `steady_state`, `dc_gain`, `reduce`",
          *(whole(mode, "one body") for mode in MODES))
print_row("each further body", *map(further, MODES))
