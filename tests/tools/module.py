"""Runs the files of tests/io/fmu_and_pins.cpp in one real tool, against the full body's response.

usage: module.py <name of a check> <tool> <folder of the files> <root of calor>
"""

import os
import runpy
import shutil
import subprocess
import sys

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

CHECK, TOOL, FOLDER, ROOT = sys.argv[1:]
os.chdir(FOLDER)
ROWS = np.loadtxt("module.txt")
TIMES, OUTPUTS, LEFT_GAINS = ROWS[:-1, 0], ROWS[:-1, 1:], ROWS[-1]
INPUTS = {"coolant": 40, "air": 25, "left": 3000, "right <&>": 1000}
SIZES = np.array([60, 60, 6000])  # about the largest of each output


def check_outputs(found, rows, tolerance):
    assert_allclose(found / SIZES, OUTPUTS[rows] / SIZES, rtol=0, atol=tolerance)


def check_instances(path, description):
    """Two at once, with uneven steps, and a state that passes from one to the other."""
    import fmpy
    from fmpy.fmi1 import FMICallException

    folder = fmpy.extract(path, os.path.abspath(path + ".files"))
    first, second = [fmpy.instantiate_fmu(folder, description, "CoSimulation") for _ in range(2)]
    for each in (first, second):
        each.setupExperiment(startTime=0)
        each.enterInitializationMode()
        each.exitInitializationMode()
    first.setReal(range(4), list(INPUTS.values()))
    for row in range(1, len(TIMES)):
        saved = first.getFMUstate()
        second.setFMUstate(copy := second.deSerializeFMUstate(first.serializeFMUstate(saved)))
        first.doStep(TIMES[row - 1], 7.0)
        first.setFMUstate(saved)
        for each in (first, second):
            each.doStep(TIMES[row - 1], TIMES[row] - TIMES[row - 1])
        assert_array_equal(first.getReal([4, 5, 6]), second.getReal([4, 5, 6]))
        check_outputs(first.getReal([4, 5, 6]), row, 1e-5)
        first.freeFMUstate(saved)
        second.freeFMUstate(copy)
    for mistake in (lambda: first.setReal([4], [1.0]), lambda: first.doStep(0, -1)):
        np.testing.assert_raises(FMICallException, mistake)
    first.freeInstance()
    second.freeInstance()


def fmu():
    import fmpy
    from fmpy.validation import validate_fmu

    for name in ["modal", "dense"]:
        path = shutil.copy(name + ".fmu", name + "_built.fmu")
        assert validate_fmu(path) == []
        subprocess.run([TOOL, "-c", "import fmpy.cli; fmpy.cli.main()", "compile", path,
                        "--all-warnings", "--warning-as-error"], check=True)
        description = fmpy.read_model_description(path)
        assert [(each.name, each.unit) for each in description.modelVariables[:7]] == [
            *zip(INPUTS, ["K", "K", "W/m", "W/m"]), ("T(left)", "K"), ("T(right <&>)", "K"),
            ("Q(coolant)", "W/m")]
        for kind in ["CoSimulation", "ModelExchange"]:
            for is_settled, row in [(False, 4), (True, 5)]:
                run = fmpy.simulate_fmu(path, fmi_type=kind, stop_time=2.5, output_interval=0.5,
                                        relative_tolerance=1e-8,
                                        start_values={**INPUTS, "start_settled": is_settled})
                check_outputs(list(run[-1])[1:], row, 1e-5)
        check_instances(path, description)


def thermal_pins():
    def simulate(name, circuit, analysis, nodes):
        with open("pins_bench.cir", "w", encoding="utf-8") as file:
            file.write(f"bench\n.include {name}.cir\nX1 left right coolant air {name}\n"
                       f"Vc coolant 0 40\nVa air 0 25\nI2 0 right 1000\n{circuit}\n"
                       f".options reltol=1e-6\n.control\nset numdgt=15\n{analysis}\n"
                       f"wrdata pins.txt {nodes}\nquit\n.endc\n.end\n")
        subprocess.run([TOOL, "--no-spiceinit", "--batch", "pins_bench.cir"], check=True,
                       stdout=subprocess.DEVNULL)
        return np.loadtxt("pins.txt", ndmin=2)[-1, 1::2] * [1, 1, -1]

    nodes = "v(left) v(right) i(Vc)"
    check_outputs(simulate("pins", "I1 0 left 3000", "tran 1m 2.5 0 1m uic", nodes), 4, 1e-4)
    # A loss that grows by 0.5 % for each kelvin.
    rest = LEFT_GAINS @ [40, 25, 0, 1000]
    hot = (rest + LEFT_GAINS[2] * 3000 * (1 - 0.005 * 25)) / (1 - LEFT_GAINS[2] * 3000 * 0.005)
    loss = "B1 0 left I=3000*(1+0.005*(v(left)-25))"
    assert_allclose(simulate("pins", loss, "op", nodes)[0], hot, rtol=1e-8)
    check_outputs(simulate("pins", "I1 0 left 3000", "op", nodes), 5, 1e-8)
    # With no probe of the flow, only the heaters' watts reach the coolant, and not the air's.
    found = simulate("prompt", "I1 0 left 3000", "op", nodes)
    assert_allclose(found[:2], OUTPUTS[5, :2], rtol=1e-8)
    assert_allclose(found[2], OUTPUTS[5, 2], rtol=2e-3)


def modal_header():
    assert runpy.run_path("module.py")["input_units"] == ["K", "K", "W/m", "W/m"]
    subprocess.run([TOOL, "-std=c++20", "-Wall", "-Wextra", "-Wconversion", "-Werror",
                    "-fno-exceptions", f"-I{ROOT}/include", "-I.", "-xc++", "-", "-o", "modal"],
                   check=True, text=True, input="""
        #include <cstdio>
        #include "modal.hpp"
        int main() {
          decltype(modal_system)::State state{};
          static_assert(sizeof modal_system <= sizeof state * (1 + 4 + 3) + 64);
          for (int k = 0; k < 2500; ++k) modal_system.step(state, {40, 25, 3000, 1000});
          for (double y : modal_system.output(state, {40, 25, 3000, 1000})) std::printf("%.9g ", y);
        }""")
    check_outputs([float(word) for word in subprocess.check_output("./modal").split()], 4, 1e-4)


globals()[CHECK]()
