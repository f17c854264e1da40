"""Reduces a system by pyMOR's balanced truncation, and prints its time in seconds.

usage: pymor_peer.py <states> <channels> <order> <file>
The file has B and C by columns, and then the row, column and value of each entry of A. It gets the
reduced A, B and C by columns.
"""

import sys
import time

import numpy as np
import scipy.sparse
from pymor.core.logger import set_log_levels
from pymor.models.iosys import LTIModel
from pymor.reductors.bt import BTReductor

set_log_levels({"pymor": "ERROR"})
states, channels, order = map(int, sys.argv[1:4])
b, c, entries = np.split(np.fromfile(sys.argv[4]), [states * channels, 2 * states * channels])
rows, columns, values = entries.reshape(-1, 3).T
a = scipy.sparse.csc_matrix((values, (rows.astype(int), columns.astype(int))))
full = LTIModel.from_matrices(a, b.reshape(channels, states).T, c.reshape(states, channels).T)

start = time.perf_counter()
reduced = BTReductor(full).reduce(order)
print(time.perf_counter() - start)

a, b, c, _, e = reduced.to_matrices()
if e is not None:
    a, b = np.linalg.solve(e, a), np.linalg.solve(e, b)
np.concatenate([matrix.ravel(order="F") for matrix in (a, b, c)]).tofile(sys.argv[4])
