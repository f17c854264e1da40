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
        point = 1j * OMEGA if model["dt"] == 0 else np.exp(1j * OMEGA * model["dt"])
        found = []
        for column in range(2):
            numerators, denominator = signal.ss2tf(*matrices, input=column)
            found += [np.polyval(row, point) / np.polyval(denominator, point) for row in numerators]
        assert_allclose(found, gains, rtol=1e-9)
    _, outputs, _ = signal.dlsim((*matrices, model["dt"]), [[1, -2]] * 11)
    assert_allclose(outputs[10], ROWS[8], rtol=1e-11)


def control():
    import control

    for name, gains in GAINS.items():
        model = runpy.run_path(name + ".py")
        system = control.ss(*[model[key] for key in [*"ABCD", "dt"]])
        assert system.isctime(strict=True) == (name == "wall")
        assert system.isdtime(strict=True) == (name == "sampled")
        point = 1j * OMEGA if name == "wall" else np.exp(1j * OMEGA * system.dt)
        assert_allclose(system(point).ravel(order="F"), gains, rtol=1e-9)
        run_for_1_s = control.forced_response(system, np.linspace(0, 1, 11), [[1] * 11, [-2] * 11])
        assert_allclose(run_for_1_s.outputs[:, -1], ROWS[8], rtol=1e-9)
    model = runpy.run_path("identifiers.py")
    system = control.ss(*[model[key] for key in "ABCD"], name=model["name"],
                        inputs=model["inputs"], outputs=model["outputs"])
    joined = control.interconnect([system], inplist=["thermal.right"], outlist=["thermal.T_right"],
                                  check_unused=False)
    assert_allclose(joined.dcgain(), system.dcgain()[1, 3], rtol=1e-6)


def octave():
    for name, gains in GAINS.items():
        lines = run(TOOL, "--norc", "--quiet", "--eval", f"""{name};
            g = freqresp(sys, {OMEGA})(:);
            printf('%.17g %.17g\\n', [real(g), imag(g)]');
            labels = [sys.InputName; sys.OutputName];
            printf('%s\\n', labels{{:}});""").splitlines()
        assert_allclose(np.loadtxt(lines[:4]) @ [1, 1j], gains, rtol=1e-11)
        assert lines[4:] == LABELS, lines


def check_pspice_rules(name):
    """Lines are short, and every node reaches ground through resistors and voltage sources."""
    with open(name + ".cir", encoding="utf-8") as file:
        text = file.read()
    assert max(len(line.encode()) for line in text.splitlines()) <= 80
    statements = [line.split() for line in text.replace("\n+", "").splitlines()]
    nodes = {node for words in statements if words[0][0] in "RCEG" for node in words[1:-1]}
    nodes |= {pin for words in statements if words[0] == ".subckt" for pin in words[2:]}
    paths = [set(words[1:3]) for words in statements if words[0][0] in "RE"]
    grounded = {"0", "ambient"}
    for _ in paths:
        grounded = grounded.union(*[path for path in paths if path & grounded])
    assert nodes <= grounded, nodes - grounded


def simulate(name, circuit, analysis, nodes):
    """The rows that ngspice writes. It must need no help to find the operating point."""
    with open("bench.cir", "w", encoding="utf-8") as file:
        file.write(f"bench\n.include {name}.cir\n{circuit}\n.control\nset numdgt=15\n{analysis}\n"
                   f"wrdata spice.txt {nodes}\nquit\n.endc\n.end\n")
    log = subprocess.run([TOOL, "--no-spiceinit", "--batch", "bench.cir"], check=True, text=True,
                         stdout=subprocess.PIPE, stderr=subprocess.STDOUT, errors="replace").stdout
    assert not any(word in log.lower() for word in ["singular", "error", "stepping"]), log
    return np.loadtxt("spice.txt", ndmin=2)


def check_awkward_circuits():
    for name in ["floating", "floating_dense", "integrator"]:
        for source in ["dc 1", "dc 0 pwl(0 0 1n 1)"]:
            circuit = f"V1 drive 0 {source} ac 1\nX1 drive mean {name}"
            times, means = simulate(name, circuit, "tran 0.01 2", "v(mean)").T
            assert_allclose(means, times / 0.7, atol=1e-6)
            gain = simulate(name, circuit, "ac lin 1 1 1", "v(mean)")[0] @ [0, 1, 1j]
            assert_allclose(gain, 1 / (0.7 * 2j * np.pi), rtol=1e-9)
    pins = " ".join(f"y{number}" for number in range(1, 61))
    assert_allclose(simulate("wide", f"V1 u 0 dc 1\nX1 u {pins} wide", "op", "v(y60)")[0, 1], 0.5,
                    rtol=1e-12)


def ngspice():
    for name in ["wall", "foster", "cauer", "floating", "floating_dense", "integrator", "wide"]:
        check_pspice_rules(name)
    check_awkward_circuits()
    hertz = OMEGA / (2 * np.pi)
    circuit = """.include foster.cir
.include cauer.cir
V1 drive 0 dc 0 ac 1
X1 drive 0 a b wall
X2 0 drive c d wall
Rload b 0 0.001
I1 0 e dc 0 ac 1
X3 e 0 foster
I2 0 f dc 0 ac 1
X4 f 0 cauer"""
    nodes = "v(a) v(b) v(c) v(d) v(e) v(f)"
    rows = simulate("wall", circuit, f"ac lin 1 {hertz!r} {hertz!r}", nodes)
    impedance = 0.5 + 1.5 / (1 + 0.1j * OMEGA) + 2 / (1 + 3j * OMEGA)
    found = rows.reshape(6, 3) @ [0, 1, 1j]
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
    from cortex import link

    for variant in ["-DBUILT_AT_COMPILE_TIME", "-DBUILT_AT_RUN_TIME"]:
        link(TOOL, ROOT, variant, f"{ROOT}/examples/firmware.cpp")


globals()[CHECK]()
