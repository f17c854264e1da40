"""Runs one Python peer, saves its field as raw doubles, and prints its best time in seconds.

usage: peers.py <peer> <cells along each axis> <steps> <step> <file for the field>
Compilation, autotuning and a first run are left out of the time.
"""

import os
import sys
import time

import numpy as np

PEER, CELLS, STEPS, STEP, FIELD = sys.argv[1], int(sys.argv[2]), int(sys.argv[3]), float(sys.argv[4]), sys.argv[5]


def best_of(runs, run):
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        field = run()
        times.append(time.perf_counter() - start)
    return min(times), field


def devito():
    """The box of held_box.hpp, from 20 with its outer layer held at 100."""
    os.environ.update(DEVITO_LANGUAGE="openmp", DEVITO_LOGGING="ERROR")
    import devito as dv

    grid = dv.Grid(shape=(CELLS + 2,) * 3, extent=tuple((CELLS + 1) * w for w in (1.0, 1.1, 1.2)),
                   dtype=np.float64)
    u = dv.TimeFunction(name="u", grid=grid, space_order=2)
    operator = dv.Operator(dv.Eq(u.forward, u + STEP * u.laplace, subdomain=grid.interior),
                           subs=grid.spacing_map)

    def reset():
        u.data[:] = 100
        u.data[:, 1:-1, 1:-1, 1:-1] = 20

    reset()
    tuned = operator.arguments(time_M=STEPS - 1, autotune=("aggressive", "preemptive"))
    blocks = {name: value for name, value in tuned.items() if "blk" in name and name.endswith("_size")}
    times = []
    for _ in range(3):
        reset()
        times.append(best_of(1, lambda: operator.apply(time_M=STEPS - 1, **blocks))[0])
    return min(times), u.data[STEPS % 2, 1:-1, 1:-1, 1:-1]


def py_pde():
    """A unit cube from 0, with its faces held at 1."""
    import pde

    grid = pde.CartesianGrid([[0, 1]] * 3, CELLS)
    solver = pde.EulerSolver(pde.DiffusionPDE(1, bc={"value": 1}), backend="numba", adaptive=False)
    stepper = solver.make_stepper(pde.ScalarField(grid, 0), STEP)

    def run():
        state = pde.ScalarField(grid, 0)
        stepper(state, 0, STEPS * STEP)
        return state.data

    return best_of(2, run)


def fipy():
    """The same cube by Crank-Nicolson, after a few backward half steps that damp the jump."""
    import fipy as fp

    mesh = fp.Grid3D(nx=CELLS, ny=CELLS, nz=CELLS, dx=1 / CELLS, dy=1 / CELLS, dz=1 / CELLS)
    field = fp.CellVariable(mesh=mesh, value=0.0)
    field.constrain(1.0, mesh.exteriorFaces)
    backward = fp.TransientTerm() == fp.DiffusionTerm(1.0)
    solver = fp.LinearPCGSolver(tolerance=1e-8)

    def run():
        field.value = 0.0
        for step in range(STEPS):
            before = field.value.copy()
            backward.solve(var=field, dt=STEP / 2, solver=solver)
            if step < 2:
                backward.solve(var=field, dt=STEP / 2, solver=solver)
            else:
                field.value = 2 * field.value - before
        return field.value

    backward.solve(var=field, dt=STEP, solver=solver)
    return best_of(1, run)


seconds, result = globals()[PEER]()
np.ascontiguousarray(result, dtype=np.float64).tofile(FIELD)
print(seconds)
