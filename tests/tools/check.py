"""Loads the files of tests/io/for_tools.cpp in one real tool, and compares with calor's answers.

usage: check.py <name of a check> <tool> <folder of the files> <root of calor>
"""

import os
import runpy
import subprocess
import sys

import numpy as np
from numpy.testing import assert_allclose

CHECK, TOOL, FOLDER, ROOT = sys.argv[1:]
os.chdir(FOLDER)
LABELS = ["it's \"hot\"'); exit(3); %", "°C \\", "*/ ??/", "$(x) `y` {z}"]
ROWS = np.loadtxt("expected.txt")
GAINS = {"wall": ROWS[:4] @ [1, 1j], "sampled": ROWS[4:8] @ [1, 1j]}  # column by column
OMEGA = 2.0


def run(*command, text=None):
    return subprocess.run(command, input=text, stdout=subprocess.PIPE, check=True,
                          encoding="utf-8").stdout


def scipy():
    from scipy import signal

    for name, gains in GAINS.items():
        model = runpy.run_path(name + ".py")
        assert model["inputs"] + model["outputs"] == LABELS
        matrices = [model[letter] for letter in "ABCD"]
        point = 1j * OMEGA if model["dt"] is None else np.exp(1j * OMEGA * model["dt"])
        found = []
        for column in range(2):
            numerators, denominator = signal.ss2tf(*matrices, input=column)
            found += [np.polyval(row, point) / np.polyval(denominator, point) for row in numerators]
        assert_allclose(found, gains, rtol=1e-9)
    _, outputs, _ = signal.dlsim((*matrices, model["dt"]), [[1, -2]] * 11)
    assert_allclose(outputs[10], ROWS[8], rtol=1e-11)


def octave():
    for name, gains in GAINS.items():
        lines = run(TOOL, "--norc", "--quiet", "--eval", f"""{name};
            g = freqresp(sys, {OMEGA})(:);
            printf('%.17g %.17g\\n', [real(g), imag(g)]');
            labels = [sys.InputName; sys.OutputName];
            printf('%s\\n', labels{{:}});""").splitlines()
        assert_allclose(np.loadtxt(lines[:4]) @ [1, 1j], gains, rtol=1e-11)
        assert lines[4:] == LABELS, lines


def ngspice():
    hertz = OMEGA / (2 * np.pi)
    with open("bench.cir", "w", encoding="utf-8") as circuit:
        circuit.write(f"""bench
.include wall.cir
.include foster.cir
.include cauer.cir
V1 drive 0 dc 0 ac 1
X1 drive 0 a b wall
X2 0 drive c d wall
Rload b 0 0.001
I1 0 e dc 0 ac 1
X3 e 0 foster
I2 0 f dc 0 ac 1
X4 f 0 cauer
.control
set numdgt=15
ac lin 1 {hertz!r} {hertz!r}
wrdata spice.txt v(a) v(b) v(c) v(d) v(e) v(f)
quit
.endc
.end
""")
    run(TOOL, "--no-spiceinit", "--batch", "bench.cir")
    impedance = 0.5 + 1.5 / (1 + 0.1j * OMEGA) + 2 / (1 + 3j * OMEGA)
    found = np.loadtxt("spice.txt").reshape(6, 3) @ [0, 1, 1j]
    assert_allclose(found, [*GAINS["wall"], impedance, impedance], rtol=1e-9)


def header():
    run(TOOL, "-std=c++20", "-Wall", "-Wextra", "-Wconversion", "-Werror",
        "-fno-exceptions", "-fno-rtti", f"-I{ROOT}/include", "-I.", "-xc++", "-", "-o", "header",
        text="""
        #include <cstdio>
        #include "narrow.hpp"
        #include "slow.hpp"
        #include "wall.hpp"
        static_assert(slow_system.is_incremental && !float_system.is_incremental);
        template <class System> void print(const System& system, int samples = 10) {
          typename System::State state{};
          for (int k = 0; k < samples; ++k) system.step(state, {1, -2});
          for (double y : system.output(state, {1, -2})) std::printf("%.17g ", y);
        }
        int main() { print(wall_system); print(float_system); print(slow_system, 1000); }""")
    found = [float(word) for word in run("./header").split()]
    assert_allclose(found[:2], ROWS[8], rtol=1e-11)
    assert_allclose(found[2:4], ROWS[8], rtol=1e-5)
    assert_allclose(found[4:], ROWS[8], rtol=1e-5)


def cortex():
    binutils = TOOL.removesuffix("g++")
    for variant in ["-DBUILT_AT_COMPILE_TIME", "-DBUILT_AT_RUN_TIME"]:
        run(TOOL, "-std=c++20", "-Os", "-mcpu=cortex-m4", "-mthumb", "-mfloat-abi=hard",
            "-mfpu=fpv4-sp-d16", "-fno-exceptions", "-fno-rtti", "-fno-threadsafe-statics",
            "-Wall", "-Werror", "-Wno-psabi", "-ffunction-sections", "-fdata-sections",
            "-Wl,--gc-sections", "-nostartfiles", "-Wl,--entry=on_sample", "--specs=nosys.specs",
            variant, f"-I{ROOT}/include", f"{ROOT}/examples/firmware.cpp", "-o", "firmware.elf")
        symbols = run(binutils + "nm", "--demangle", "firmware.elf")
        assert "on_sample" in symbols
        for forbidden in ["malloc", "operator new", "_sbrk", "__cxa_throw", "typeinfo"]:
            assert forbidden not in symbols, f"{variant} links {forbidden}"
        print(variant, run(binutils + "size", "firmware.elf"), sep="\n")


globals()[CHECK]()
