"""Takes the filter that examples/furnace_lining.cpp has written to other tools.

usage: lining.py <name of a check> <tool> <folder of the files> <root of calor>
"""

import os
import runpy
import subprocess
import sys

import numpy as np
from numpy.testing import assert_allclose

CHECK, TOOL, FOLDER, ROOT = sys.argv[1:]
os.chdir(FOLDER)
FIRMWARE = f"{ROOT}/examples/support/lining_firmware.hpp"


def run(*command, text=None):
    return subprocess.run(command, input=text, stdout=subprocess.PIPE, check=True,
                          encoding="utf-8").stdout


def scipy_filter(log):
    """The outputs of SciPy's steady filter, which starts settled, and their deviations."""
    from scipy.linalg import solve_discrete_are

    model = runpy.run_path("lining_model.py")
    states = len(model["A"])
    a = np.block([[model["A"], model["B"][:, :2]], [np.zeros((2, states)), np.eye(2)]])
    c = np.block([[model["C"], model["D"][:, :2]], [np.zeros((2, states)), np.eye(2)]])
    b, d = np.append(model["B"][:, 2], [0, 0]), np.append(model["D"][:, 2], [0, 0])
    noise = 0.5**2 * np.eye(2)
    predicted = solve_discrete_are(a.T, c[:2].T, np.diag([0] * states + [5**2, 3**2]), noise)
    gain = predicted @ c[:2].T @ np.linalg.inv(c[:2] @ predicted @ c[:2].T + noise)
    state, outputs = np.zeros(states + 2), []
    for air, *readings in [log[0]] * 5000 + list(log):
        state = state + gain @ (readings - c[:2] @ state - d[:2] * air)
        outputs.append(c @ state + d * air)
        state = a @ state + b * air
    errors = c @ (predicted - gain @ c[:2] @ predicted) @ c.T
    return np.array(outputs[5000:]), np.sqrt(np.diag(errors))


def lining_scipy():
    """The script, and the header in float on this machine."""
    log = np.random.default_rng(1).normal([30, 500, 380], 3, (200, 3))
    expected, deviations = scipy_filter(log)
    found = runpy.run_path("lining_filter.py")
    assert found["outputs"][3:] == ["burner", "flue"]
    state = np.linalg.solve(np.eye(len(found["A"])) - found["A"], found["B"] @ log[0])
    for inputs, outputs in zip(log, expected):
        assert_allclose(found["C"] @ state + found["D"] @ inputs, outputs, rtol=1e-8)
        state = found["A"] @ state + found["B"] @ inputs
    with open("lining.hpp", encoding="utf-8") as header:
        stated = [float(line.split()[-1]) for line in header if "standard deviation" in line]
    assert_allclose(stated, deviations, rtol=5e-3)
    run(TOOL, "-std=c++20", "-O2", "-Wall", "-Wextra", "-Wconversion", "-Werror", "-fno-exceptions",
        f"-I{ROOT}/include", "-I.", "-include", FIRMWARE, "-xc++", "-", "-o", "desktop", text="""
        #include <cstdio>
        int main() {
          for (float a, b, c; std::scanf("%f %f %f", &a, &b, &c) == 3;)
            std::printf("%.9g\\n", double{on_sample(a, b, c)});
        }""")
    hot_face = run("./desktop", text=" ".join(map(str, log.ravel()))).split()
    assert_allclose(np.array(hot_face, float), expected[:, 2], atol=deviations[2] / 100)


def lining_control():
    """The manual's hand-over. The filter finds any steady gas, so its loop has a static gain of 1."""
    with open(f"{ROOT}/docs/estimation.md", encoding="utf-8") as page:
        listing = page.read().split("```python\n")[1].split("```")[0]
    sys.path.insert(0, ".")
    names = {}
    exec(listing, names)
    assert_allclose(names["seen"].dcgain(), names["plant"].dcgain()[2, 0], rtol=1e-8)


def lining_cortex():
    from cortex import link

    link(TOOL, ROOT, "-I.", "-xc++", FIRMWARE)


globals()[CHECK]()
