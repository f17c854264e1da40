"""Loads the files of tests/results/results.cpp or tests/mpi/files.cpp with the real readers.

usage: results.py <name of a check> <unused> <folder of the files> ...
"""

import csv
import os
import sys
from xml.etree import ElementTree

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

CHECK, _, FOLDER = sys.argv[1:4]
os.chdir(FOLDER)
LABEL = "T <\"a\" & 'b'>, °C"
EDGES = [np.array([-1.0, 0.1, 0.3, 0.7, 1.5, 3.1]), np.linspace(0, 0.3, 8), np.linspace(0, 2, 4)]


def mark(x, y, z):
    return x + 100 * y + 1e4 * z


def check_marked_npy():
    centres = np.meshgrid(*[(edges[1:] + edges[:-1]) / 2 for edges in EDGES], indexing="ij")
    assert_allclose(np.load("marked.npy"), mark(*centres), rtol=1e-15)
    with open("marked.npy", "rb") as file:
        np.load(file)
        assert np.load(file) == 1234.5
        assert_array_equal(np.load(file), [1, 1, 0])
        for edges in EDGES:
            assert_allclose(np.load(file), edges, rtol=1e-15)
        assert file.read() == b""


def read_vtk(name):
    """The grid, and its arrays by name. VTK only prints its errors, so they are collected."""
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkCommonCore import vtkOutputWindow, vtkStringOutputWindow
    from vtkmodules.vtkIOXML import vtkXMLPRectilinearGridReader, vtkXMLRectilinearGridReader

    errors = vtkStringOutputWindow()
    vtkOutputWindow.SetInstance(errors)
    is_parallel = name.endswith(".pvtr")
    reader = vtkXMLPRectilinearGridReader() if is_parallel else vtkXMLRectilinearGridReader()
    reader.SetFileName(name)
    reader.Update()
    assert not errors.GetOutput(), errors.GetOutput()
    grid = reader.GetOutput()
    arrays = {"x": grid.GetXCoordinates(), "y": grid.GetYCoordinates(), "z": grid.GetZCoordinates()}
    for data in grid.GetCellData(), grid.GetFieldData():
        arrays |= {data.GetArrayName(i): data.GetArray(i) for i in range(data.GetNumberOfArrays())}
    return grid, {name: vtk_to_numpy(array) for name, array in arrays.items() if array}


def check_marked_vtk(name):
    grid, arrays = read_vtk(name)
    for axis, edges in zip("xyz", EDGES):
        assert_allclose(arrays[axis], edges, rtol=1e-15)
    bounds = np.array([grid.GetCell(i).GetBounds() for i in range(grid.GetNumberOfCells())])
    assert_allclose(arrays[LABEL], mark(*bounds.reshape(-1, 3, 2).mean(axis=2).T), rtol=1e-15)
    assert_array_equal(arrays[LABEL], np.load("marked.npy").ravel(order="F"))
    assert arrays["TimeValue"] == 1234.5


def surface_values(grid):
    """At the corners of the solid cells, after ParaView's "Cell Data to Point Data"."""
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkFiltersCore import vtkCellDataToPointData

    to_points = vtkCellDataToPointData()
    to_points.SetInputData(grid)
    to_points.Update()
    values = vtk_to_numpy(to_points.GetOutput().GetPointData().GetArray("temperature"))
    return np.array([[values[grid.GetCell(cell).GetPointId(corner)]
                      for corner in range(2 ** grid.GetDataDimension())]
                     for cell in range(grid.GetNumberOfCells()) if grid.IsCellVisible(cell)])


def check_parts(name):
    grid, arrays = read_vtk(name)
    parts = np.array([0, 0, 0, 1, 0, -1, -1, 1])
    assert_array_equal(arrays["part"], parts)
    assert_array_equal(arrays["temperature"][parts >= 0], 7)
    assert_allclose(surface_values(grid), 7, rtol=1e-15)
    assert [bool(grid.IsCellVisible(i)) for i in range(8)] == list(parts >= 0)
    names = grid.GetFieldData().GetAbstractArray("part names")
    assert [names.GetValue(i) for i in range(names.GetNumberOfValues())] == ["bar", "<tip> °"]


def check_refined_npy():
    with open("refined.npy", "rb") as file:
        assert np.load(file).shape == (16, 8, 4) and np.load(file) == 0
        version, blocks, nodes = np.load(file)
        assert version == 2 and nodes == 0
        for block in range(int(blocks)):
            x, y, z = np.meshgrid(*[np.convolve(np.load(file), [0.5, 0.5], "valid") for _ in range(3)], indexing="ij")
            if block > 0:
                cells = np.load(file)
                assert_allclose(cells, np.where(np.isnan(cells), np.nan, x + 10 * y + 100 * z))
        assert block > 0 and file.read() == b""


def check_refined():
    """The cells of all blocks fill the solid once, and each holds x + 10 y + 100 z."""
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader, vtkXMLUnstructuredGridReader

    name = ElementTree.parse("refined.pvd").find("Collection/DataSet").get("file")
    reader = vtkXMLPUnstructuredGridReader() if name.endswith(".pvtu") else vtkXMLUnstructuredGridReader()
    reader.SetFileName(name)
    reader.Update()
    grid = reader.GetOutput()
    bounds = np.array([grid.GetCell(i).GetBounds() for i in range(grid.GetNumberOfCells())]).reshape(-1, 3, 2)
    assert_allclose(np.diff(bounds).prod(axis=1).sum(), 7)
    assert np.diff(bounds).min() <= 0.1
    assert_allclose(vtk_to_numpy(grid.GetCellData().GetArray("temperature")), bounds.mean(axis=2) @ [1, 10, 100])


def check_series(times, index="a & b.pvd"):
    frames = ElementTree.parse(index).findall("Collection/DataSet")
    assert [float(frame.get("timestep")) for frame in frames] == times
    for frame, time in zip(frames, times):
        _, arrays = read_vtk(frame.get("file"))
        assert arrays["TimeValue"] == time
        assert_allclose(arrays["temperature"], np.full(105, time + 1 / 3), rtol=1e-9)


def numpy():
    check_marked_npy()
    assert_array_equal(np.load("parts.npy"), [[7, 7], [7, np.nan], [7, np.nan], [7, 7]])
    check_refined_npy()
    wide = np.load("wide.npy")
    assert wide.dtype == np.float32
    assert_allclose(wide, (np.arange(1200)[:, None] + 0.5) / 1200, rtol=1e-7)
    with open("history.csv", encoding="utf-8-sig", newline="") as file:
        assert next(csv.reader(file)) == ["time (s)", LABEL, "'=1+1"]
    table = np.loadtxt("history.csv", delimiter=",", skiprows=1)
    assert_array_equal(table.T, [[0, 1000, 2000, 3000], np.fromfile("history.bin"), [0] * 4])


def vtk():
    check_marked_vtk("marked.vtr")
    check_parts("parts.vtr")
    check_refined()
    assert_allclose(surface_values(read_vtk("cubes.vtr")[0]), [[100] * 8, [20] * 8], rtol=1e-7)
    grid, arrays = read_vtk("wide.vtr")
    assert grid.GetDimensions() == (1201, 2, 1)
    assert_array_equal(arrays["temperature"], np.load("wide.npy").ravel())
    _, arrays = read_vtk("plant.vtr")
    assert_array_equal(arrays["x"], [0, 0.5, 1, 1.5, 2])
    assert_allclose([arrays["temperature 0"], arrays["temperature 1"]], [[90] * 4, [10] * 4])
    check_series([0, 1000, 1500, 2000])
    check_series(list(range(121)), "long & é.pvd")


def parallel():
    check_marked_npy()
    check_marked_vtk("marked.pvtr")
    check_parts("parts.pvtr")
    check_refined_npy()
    check_refined()
    assert_allclose(surface_values(read_vtk("squares.pvtr")[0]), [[100] * 4, [20] * 4], rtol=1e-15)
    check_series([0, 0.002, 0.004])


globals()[CHECK]()
