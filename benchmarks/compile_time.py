"""Prints what calor costs to compile at -O2, as a ratio to Eigen/Core and xtensor alone.

usage: compile_time.py <compiler> <include flags>...

Times are the compiler's CPU seconds. The peer is compiled before each program, and a figure is a
ratio of means: on a shared host, best times would favour the short file, which can fit into a quiet
moment. Building calor::compiled itself is not counted.
"""

import os
import pathlib
import statistics
import subprocess
import sys

HERE = pathlib.Path(__file__).resolve().parent
ROUNDS = 6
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
    "first": ["../examples/first_program.cpp"],
    "one body": ["mixed_body.cpp"],
    "more bodies": ["mixed_body.cpp", f"-DBODIES={1 + FURTHER_BODIES}"],
}

rounds = {(mode, name): [] for mode in MODES for name in PROGRAMS}
peer_seconds = []
for _ in range(ROUNDS):
    for (mode, name), costs in rounds.items():
        peer_seconds.append(cost("bare_includes.cpp")[0])
        costs.append(cost(*PROGRAMS[name], *MODES[mode]))
means = {key: [*map(statistics.mean, zip(*costs))] for key, costs in rounds.items()}
bare = statistics.mean(peer_seconds)


def whole(mode, name):
    seconds, gigabytes = means[mode, name]
    return f"{seconds / bare:.2f} ({gigabytes:.2f} GB)"


def further(mode):
    seconds = means[mode, "more bodies"][0] - means[mode, "one body"][0]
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
