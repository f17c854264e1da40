"""Fits a thermal impedance, and prints the time in seconds.

usage: impedance_peer.py scipy <terms> <file>, or impedance_peer.py pyrth <its method> <file>
The file has the times and then the impedances. It gets the resistances, and then the time constants
of SciPy's Foster network or the capacities of PyRth's ladder.
"""

import logging
import sys
import time

import numpy as np

PEER, OPTION, FILE = sys.argv[1:]
times, impedances = np.fromfile(FILE).reshape(2, -1)


def scipy():
    """The best of 20 random starts, in the logarithms of all the numbers and with their Jacobian."""
    from scipy.optimize import least_squares

    terms = int(OPTION)

    def residuals(logs):
        return -np.expm1(-times[:, None] / np.exp(logs[terms:])) @ np.exp(logs[:terms]) - impedances

    def jacobian(logs):
        ratios = times[:, None] / np.exp(logs[terms:])
        return np.hstack([-np.expm1(-ratios), -ratios * np.exp(-ratios)]) * np.tile(np.exp(logs[:terms]), 2)

    random = np.random.default_rng(1)
    shares = np.full(terms, np.log(impedances[-1] / terms))
    starts = [np.append(shares, random.uniform(*np.log(times[[0, -1]]), terms)) for _ in range(20)]
    fits = [least_squares(residuals, start, jacobian, (-50, 50), gtol=1e-12) for start in starts]
    return np.exp(min(fits, key=lambda fit: fit.cost).x)


def pyrth():
    import PyRth

    logging.disable()
    found = PyRth.Evaluation().standard_module({
        "data": np.column_stack([times, impedances]), "input_mode": "impedance", "struc_method": OPTION})
    return np.append(np.diff(found.int_cau_res, prepend=0), np.diff(found.int_cau_cap, prepend=0))


globals()[PEER]()  # Imports and Numba's compiler are not timed.
start = time.perf_counter()
answer = globals()[PEER]()
print(time.perf_counter() - start)
answer.tofile(FILE)
