"""Prints what calor costs to compile at -O2, as a ratio to Eigen/Core and xtensor alone.

usage: compile_time.py <compiler> <include flags>...

Times are the compiler's CPU seconds. Each round compiles everything once, and a figure is the
median of the rounds' ratios. Building calor::compiled itself is not counted.
"""

import os
import pathlib
import statistics
import subprocess
import sys

HERE = pathlib.Path(__file__).resolve().parent
ROUNDS = 3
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


def costs_of_programs(flags):
    one = cost("mixed_body.cpp", *flags)
    several = cost("mixed_body.cpp", f"-DBODIES={1 + FURTHER_BODIES}", *flags)
    return {
        "the README's": cost("../examples/first_program.cpp", *flags),
        "a mixed 3D body, `steady_state`, `dc_gain`, `reduce`": one,
        "each further body": [(more - less) / FURTHER_BODIES for more, less in zip(several, one)],
    }


bare = []
results = {}
for _ in range(ROUNDS):
    bare.append(cost("bare_includes.cpp")[0])
    for mode, flags in MODES.items():
        for program, (seconds, gigabytes) in costs_of_programs(flags).items():
            results.setdefault(program, {}).setdefault(mode, []).append((seconds / bare[-1], gigabytes))

print(f"Eigen/Core and xtensor take {statistics.median(bare):.1f} s.\n")
print("| program |", " | ".join(MODES), "|\n|---|---|---|")
for program, modes in results.items():
    medians = [map(statistics.median, zip(*rounds)) for rounds in modes.values()]
    print("|", program, "|", " | ".join("{:.2f} ({:.2f} GB)".format(*cell) for cell in medians), "|")
