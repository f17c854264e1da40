"""Meshes and solves the crowded board with NGSolve, and prints the CPU time of both in seconds.

usage: ngsolve_peer.py <order> <maxh in mm> <maxh of the dies in mm> <file>
The file gets the dies' mean rises. Lengths are in mm here, which OpenCascade's tolerances expect.
"""

import math
import sys
import time

import ngsolve as ng
import numpy as np
from netgen.occ import Box, Glue, OCCGeometry, Pnt

order, maxh, die_maxh = int(sys.argv[1]), float(sys.argv[2]), float(sys.argv[3])
ng.SetNumThreads(1)


def box(low, size):
    return Box(Pnt(*low), Pnt(*np.add(low, size)))


start = time.process_time()
solids = [box((0, 0, 0), (100, 80, 1.6)).mat("board")]
heats, volumes = {}, []
for i in range(40):
    share = {prime: (i + 1) * math.sqrt(prime) % 1 for prime in (2, 3, 5, 7, 11, 13)}
    width, depth = 4 + 6 * share[2], 4 + 8 * share[3]
    x = 12.5 * (i % 8) + 0.5 + (11.5 - width) * share[5]
    y = 16 * (i // 8) + 0.5 + (15 - depth) * share[7]
    die = box((x + width / 4, y + depth / 4, 1.9), (width / 2, depth / 2, 0.3)).mat(f"die{i}")
    die.maxh = die_maxh
    solids += [(box((x, y, 1.6), (width, depth, 0.9 + 1.1 * share[11])) - die).mat("mould"), die]
    volumes.append(width * depth * 0.3 / 4)
    heats[f"die{i}"] = (0.05 + 0.25 * share[13]) / volumes[-1]
body = Glue(solids)
mesh = ng.Mesh(OCCGeometry(body).GenerateMesh(maxh=maxh))
exposed = ng.BitArray([face.domin == 0 or face.domout == 0 for face in mesh.ngmesh.FaceDescriptors()])

space = ng.H1(mesh, order=order)
u, v = space.TnT()
along = 1e-3 * mesh.MaterialCF({"board": 25, "mould": 0.8}, default=130)
across = 1e-3 * mesh.MaterialCF({"board": 0.35, "mould": 0.8}, default=130)
du, dv = ng.grad(u), ng.grad(v)
matrix = ng.BilinearForm(space, symmetric=True)
matrix += (along * (du[0] * dv[0] + du[1] * dv[1]) + across * du[2] * dv[2]) * ng.dx
matrix += 12e-6 * u * v * ng.ds(definedon=ng.Region(mesh, ng.BND, exposed))
bddc = ng.Preconditioner(matrix, "bddc", inverse="sparsecholesky")
matrix.Assemble()
load = ng.LinearForm(mesh.MaterialCF(heats, default=0) * v * ng.dx).Assemble()
field = ng.GridFunction(space)
field.vec.data = ng.CGSolver(matrix.mat, bddc.mat, tol=1e-4, maxiter=2000, printrates=False) * load.vec
integrals = dict(zip(mesh.GetMaterials(), ng.Integrate(field, mesh, order=order, region_wise=True)))
print(time.process_time() - start)
np.array([integrals[f"die{i}"] / volumes[i] for i in range(40)]).tofile(sys.argv[4])
