"""Runs the files of tests/io/fmu_and_pins.cpp in one real tool, against the full body's response.

usage: module.py <name of a check> <tool> <folder of the files> <root of calor>
"""

import ctypes
import os
import runpy
import shutil
import subprocess
import sys
import zipfile

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

CHECK, TOOL, FOLDER, ROOT = sys.argv[1:]
os.chdir(FOLDER)
ROWS = np.loadtxt("module.txt")
TIMES, OUTPUTS, LEFT_GAINS = ROWS[:6, 0], ROWS[:, 1:], ROWS[6]
FROM_ZERO, SETTLED, FROM_REST = 4, 5, 7  # rows of the outputs; the first and the last at 2.5 s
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
        each.setBoolean([1], [True])  # start_at_zero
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


def built(name):
    import fmpy
    from fmpy.validation import validate_fmu

    path = shutil.copy(name + ".fmu", name + "_built.fmu")
    assert validate_fmu(path) == []
    subprocess.run([TOOL, "-c", "import fmpy.cli; fmpy.cli.main()", "compile", path,
                    "--all-warnings", "--warning-as-error"], check=True)
    return path, fmpy.read_model_description(path)


def check_starts():
    """Inputs: the coolant and two heaters. Outputs: the cooled block, whose lag is 2 s, and the
    insulated one."""
    import fmpy
    from fmpy.fmi1 import FMICallException

    path, description = built("blocks")
    folder = fmpy.extract(path, os.path.abspath(path + ".files"))
    log = []

    def started(kind, early, stop=None):
        model = fmpy.instantiate_fmu(folder, description, kind, logger=lambda *call: log.append(call))
        model.setupExperiment(startTime=5, stopTime=stop)
        model.enterInitializationMode()
        model.setReal(list(early), list(early.values()))
        model.exitInitializationMode()
        return model

    rise = 1 - np.exp(-1)
    assert_allclose(started("CoSimulation", {}).getReal([3]), 300, rtol=1e-14)
    for early, late, cooled in [({}, {0: 313.15, 1: 4}, 313.15 + 4 * rise),
                                ({1: 4}, {0: 313.15}, 313.15 + 4 * rise),
                                ({0: 313.15}, {1: 4}, 313.15 + 4 * rise),
                                ({0: 313.15}, {0: 323.15}, 313.15 + 10 * rise)]:
        model = started("CoSimulation", early)
        model.setReal([*late, 2], [*late.values(), 3])
        assert_allclose(model.getReal([3, 4]), [313.15, 0], atol=1e-10)
        model.doStep(5, 2)
        assert_allclose(model.getReal([3, 4]), [cooled, 3], rtol=1e-12)
        model.setReal([0], [0])
        assert_allclose(model.getReal([3]), cooled, rtol=1e-12)

    # OpenModelica reads the states first, and only then gives the parameters and the inputs.
    model = started("ModelExchange", {})
    states, rates = (ctypes.c_double * 2)(), (ctypes.c_double * 2)()
    model.getContinuousStates(states, 2)
    for time, coolant, rate in [(5, 313.15, 0), (6, 323.15, 5)]:
        model.setTime(time)
        model.setBoolean([0, 1], [False, False])
        model.setReal([0], [coolant])
        model.setContinuousStates(states, 2)
        model.getDerivatives(rates, 2)
        assert_allclose([*model.getReal([3]), *rates], [313.15, rate, 0], atol=1e-10)
    np.testing.assert_raises(FMICallException, model.setBoolean, [1], [True])

    model = started("CoSimulation", {}, stop=6)
    for step in range(10):
        model.doStep(sum([5] + [0.1] * step), 0.1 + 1e-15)
    np.testing.assert_raises(FMICallException, model.doStep, 6, 1e-6)
    _, _, _, category, message = log[-1]
    assert category is None and b"stop time" in message
    model = started("ModelExchange", {}, stop=6)
    model.setTime(6.5)
    np.testing.assert_raises(FMICallException, model.completedIntegratorStep)

    path, description = built("departures")
    coolant = description.modelVariables[0]
    assert (coolant.start, coolant.description) == ("0", "Departure from 300")
    assert b'relativeQuantity="true"' in zipfile.ZipFile(path).read("modelDescription.xml")
    run = fmpy.simulate_fmu(path, stop_time=2, output_interval=1, start_values={"coolant": 1})
    assert_allclose(run["T(cooled)"][[0, -1]], [0, rise], atol=1e-12)


def fmu():
    import fmpy

    for name in ["modal", "dense"]:
        path, description = built(name)
        assert [(each.name, each.unit) for each in description.modelVariables[:7]] == [
            *zip(INPUTS, ["K", "K", "W/m", "W/m"]), ("T(left)", "K"), ("T(right <&>)", "K"),
            ("Q(coolant)", "W/m")]
        for kind in ["CoSimulation", "ModelExchange"]:
            for switch, row in [({}, FROM_REST), ({"start_at_zero": True}, FROM_ZERO),
                                ({"start_settled": True}, SETTLED)]:
                run = fmpy.simulate_fmu(path, fmi_type=kind, stop_time=2.5, output_interval=0.5,
                                        relative_tolerance=1e-8,
                                        start_values={**INPUTS, **switch})
                check_outputs(list(run[-1])[1:], row, 1e-5)
        check_instances(path, description)
    check_starts()  # last, since FMPy keeps calling the latest logger that it was given


def spice(name, circuit, analysis, nodes):
    """The rows that ngspice writes, which must need no help and reach the end."""
    with open("pins_bench.cir", "w", encoding="utf-8") as file:
        file.write(f"bench\n.include {name}.cir\n{circuit}\n.options reltol=1e-6\n"
                   f".control\nset numdgt=15\n{analysis}\nwrdata pins.txt {nodes}\nquit\n.endc\n.end\n")
    log = subprocess.run([TOOL, "--no-spiceinit", "--batch", "pins_bench.cir"], check=True, text=True,
                         stdout=subprocess.PIPE, stderr=subprocess.STDOUT).stdout
    assert not any(word in log.lower() for word in ["singular", "error", "stepping", "small"]), log
    return np.loadtxt("pins.txt", ndmin=2)


def check_pin_starts():
    """Each block holds 2 J/K. The cooled one has 1 W/K to the coolant, and the loose one nothing."""
    blocks = "X1 cooled loose coolant blocks\nR1 loose coolant 3\nVc coolant 0 "
    for start in ["", "uic"]:
        circuit = blocks + "pwl(0 313.15 1 313.15 1.000001 323.15)\nI1 0 cooled pwl(0 0 1u 4)"
        times, cooled = spice("blocks", circuit, f"tran 2m 3 {start}", "v(cooled)").T
        expected = 313.15 - 4 * np.expm1(-times / 2) - 10 * np.expm1(-np.maximum(times - 1, 0) / 2)
        assert_allclose(cooled, expected, atol=1e-4)
    # A coolant that jumps at once from its operating point is no first temperature.
    times, cooled = spice("blocks", blocks + "pwl(0 0 1n 1)", "tran 2m 3", "v(cooled)").T
    assert_allclose(cooled, -np.expm1(-times / 2), atol=1e-6)
    gain = spice("blocks", blocks + "dc 40 ac 1", "ac lin 1 1 1", "v(cooled)")[0] @ [0, 1, 1j]
    assert_allclose(gain, 1 / (1 + 4j * np.pi), rtol=1e-9)
    # Steps far longer than the body's lag stay possible.
    for start in ["", "uic"]:
        rows = spice("blocks", blocks + "40\nI1 0 cooled 4", f"tran 100 1e4 {start}", "v(cooled)")
        assert len(rows) < 1000
        assert_allclose(rows[-1], [1e4, 44], rtol=1e-6)

    circuit = "X1 loose loose\nR1 loose sink 3\nVc sink 0 25\nI1 0 loose pwl(0 0 1u 4)"
    times, loose = spice("loose", circuit, "tran 2m 3", "v(loose)").T
    assert_allclose(loose, 25 - 12 * np.expm1(-times / 6), atol=1e-4)


def check_insulated_starts():
    """4 W go into a block of 2 J/K, or into one of two such blocks that 1 W/K joins."""
    for start in ["", "uic"]:
        tran = f"tran 2m 3 {start}"
        for given, first in [("", 0), (".ic v(loose)=25", 25), (".ic v(loose)=-40", -40)]:
            drive = f"I1 0 loose 4\n{given}"
            times, loose = spice("loose", f"X1 loose loose\n{drive}", tran, "v(loose)").T
            assert_allclose(loose, first + 2 * times, atol=1e-4)
            circuit = f"X1 cooled loose coolant blocks\nVc coolant 0 40\n{drive}"
            times, loose, _, cooled = spice("blocks", circuit, tran, "v(loose) v(cooled)").T
            assert_allclose(loose, first + 2 * times, atol=1e-4)
            assert_allclose(cooled, 40, atol=1e-4)
        for name in ["pair", "modal_pair"]:
            cases = [("", 0), (".ic v(a)=25 v(b)=25", 25), (".ic v(a)=25", 25)]
            for given, first in cases + [(".ic v(b)=25", 25)] * (start == "uic"):
                circuit = f"X1 a b flow {name}\nI1 0 a 4\n{given}"
                times, a, _, b, _, flow = spice(name, circuit, tran, "v(a) v(b) v(flow)").T
                assert_allclose((a + b) / 2, first + times, atol=1e-4)
                assert_allclose([a - b, flow], [-2 * np.expm1(-times)] * 2, atol=1e-4)
    # Pulses of 4 W and 1 us, with steps of a nanosecond, far from 0 V.
    circuit = "X1 loose loose\nR1 loose sink 3\nVc sink 0 313\nI1 0 loose pulse(0 4 0 1n 1n 1u 2u)"
    rows = spice("loose", circuit, "tran 1n 4u", "v(loose)")
    assert_allclose(rows[-1, 1] - 313, 2 * 2.002e-6, rtol=1e-3)
    assert np.diff(rows[:, 1]).min() > -1e-9
    circuit = "X1 loose loose\nI1 0 loose dc 4 ac 1"
    gain = spice("loose", circuit, "ac lin 1 1 1", "v(loose)")[0] @ [0, 1, 1j]
    assert_allclose(gain, 1 / (4j * np.pi), rtol=1e-9)
    # An empty capacitor would hold every step under 3 s.
    times, flow = spice("pair", "X1 a b flow pair\nI1 0 a 4", "tran 100 1e4", "v(flow)").T
    assert np.median(np.diff(times)) > 10
    assert_allclose(flow[-1], 2, rtol=1e-4)


def check_heat_that_leaves():
    """1 W goes into a block with 40 W/K to its surface, and the coolants stay at 0."""
    def leaving(name, pins):
        circuit = f"X1 block {' '.join(pins)} {name}\nI1 0 block 1\n"
        circuit += "\n".join(f"V{pin} {pin} 0 0" for pin in pins)
        return spice(name, circuit, "op", " ".join(f"i(V{pin})" for pin in pins))[0, 1::2]

    for name in ["films", "prompt_films"]:
        assert_allclose(leaving(name, "ab"), [0.25, 0.75], rtol=1e-9)
    assert_allclose(leaving("radiating", "ab"), [1, 0], atol=1e-6)
    # With h = 10 the block loses 8 W/K, of which its source gives 4 back.
    assert_allclose(leaving("feeding", "a"), [2], rtol=1e-6)


def thermal_pins():
    def simulate(name, circuit, analysis, nodes):
        bench = f"X1 left right coolant air {name}\nVc coolant 0 40\nVa air 0 25\nI2 0 right 1000\n"
        return spice(name, bench + circuit, analysis, nodes)[-1, 1::2] * [1, 1, -1]

    check_pin_starts()
    check_insulated_starts()
    check_heat_that_leaves()
    nodes = "v(left) v(right) i(Vc)"
    check_outputs(simulate("pins", "I1 0 left 3000", "tran 1m 2.5 0 1m uic", nodes), FROM_REST, 1e-4)
    # A loss that grows by 0.5 % for each kelvin.
    rest = LEFT_GAINS @ [40, 25, 0, 1000]
    hot = (rest + LEFT_GAINS[2] * 3000 * (1 - 0.005 * 25)) / (1 - LEFT_GAINS[2] * 3000 * 0.005)
    loss = "B1 0 left I=3000*(1+0.005*(v(left)-25))"
    assert_allclose(simulate("pins", loss, "op", nodes)[0], hot, rtol=1e-8)
    check_outputs(simulate("pins", "I1 0 left 3000", "op", nodes), SETTLED, 1e-8)
    # With no probe of the flow, only the heaters' watts reach the coolant, and not the air's.
    found = simulate("prompt", "I1 0 left 3000", "op", nodes)
    assert_allclose(found[:2], OUTPUTS[SETTLED, :2], rtol=1e-8)
    assert_allclose(found[2], OUTPUTS[SETTLED, 2], rtol=2e-3)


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
    found = [float(word) for word in subprocess.check_output("./modal").split()]
    check_outputs(found, FROM_ZERO, 1e-4)


globals()[CHECK]()
