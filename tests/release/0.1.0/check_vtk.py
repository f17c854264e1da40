"""Reads, with VTK, the release's frames and those that open_files.cpp added to its series."""

import xml.etree.ElementTree

import numpy as np
from numpy.testing import assert_allclose
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLRectilinearGridReader


def check_frame(path, time):
    reader = vtkXMLRectilinearGridReader()
    reader.SetFileName(path)
    reader.Update()
    found = vtk_to_numpy(reader.GetOutput().GetCellData().GetArray(0))
    mode = np.outer(np.cos(np.pi * (np.arange(2) + 0.5) / 2), np.cos(np.pi * (np.arange(3) + 0.5) / 3))
    assert_allclose(found, 20 + 4 * time + 10 * mode.ravel() * 1.75 ** (-4 * time), rtol=1e-13)


check_frame("plate.vtr", 1.0)
frames = list(xml.etree.ElementTree.parse("plate.pvd").iter("DataSet"))
assert [float(frame.get("timestep")) for frame in frames] == [0, 0.5, 1, 1.5, 2]
for frame in frames:
    check_frame(frame.get("file"), float(frame.get("timestep")))
