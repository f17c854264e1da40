"""Reads, with VTK, the release's frames and those that open_files.cpp added to its series."""

import xml.etree.ElementTree

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLRectilinearGridReader

PARTS = np.tile([0, 0, 0, -1, 1, 1, 1], 2)
MODE = np.outer([1, -1], [1, 0, -1]) * np.cos(np.pi / 4) * np.cos(np.pi / 6)

frames = [(each.get("file"), float(each.get("timestep")))
          for each in xml.etree.ElementTree.parse("plates.pvd").iter("DataSet")]
assert [time for _, time in frames] == [0, 0.5, 1, 1.5, 2]
for path, time in [("plates.vtr", 1.0), *frames]:
    reader = vtkXMLRectilinearGridReader()
    reader.SetFileName(path)
    reader.Update()
    grid = reader.GetOutput()
    assert_array_equal(vtk_to_numpy(grid.GetCellData().GetArray("part")), PARTS)
    assert [bool(grid.IsCellVisible(cell)) for cell in range(PARTS.size)] == list(PARTS >= 0)
    assert grid.GetFieldData().GetAbstractArray("part names").GetValue(1) == "right, 30 K warmer"
    field = vtk_to_numpy(grid.GetCellData().GetArray(0))
    left = 20 + 4 * time + 10 * MODE.ravel() * 1.75 ** (-4 * time)
    assert_allclose([field[PARTS == 0], field[PARTS == 1]], [left, left + 30], rtol=1e-10)
