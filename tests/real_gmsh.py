"""Checks meshes from the real Gmsh, and .vtu files with the real VTK. Usage: python tests/real_gmsh.py PATH_TO_RCD

Needs the PyPI packages gmsh, numpy and vtk.
"""

import pathlib
import subprocess
import sys
import tempfile
import xml.etree.ElementTree as ElementTree

import gmsh
import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

RCD = pathlib.Path(sys.argv[1]).resolve()
ROOT = pathlib.Path(__file__).parent.parent
PLATE = ROOT / "tests/data/meshes/plate.geo"
CASE = """end_time = 0.1
[grid]
mesh = "mesh.msh"
[initial]
rho = "3 + x + 0.5 * y"
p = 1
[boundary]
"far field" = "wall"
hole = "wall"
30 = "outflow"
"""


def mesh(folder, options, geometry=PLATE, change=lambda: None):
    """Writes mesh.msh, and returns the centroids of its triangles."""
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.open(str(geometry))
    for name, value in options.items():
        gmsh.option.setNumber(f"Mesh.{name}", value)
    gmsh.model.mesh.generate(2)
    change()
    gmsh.write(str(folder / "mesh.msh"))
    centroids = gmsh.model.mesh.getBarycenters(2, -1, False, True).reshape(-1, 3)
    gmsh.finalize()
    return centroids


def run(folder, *options, case=CASE):
    (folder / "case.toml").write_text(case)
    command = [RCD, "run", folder / "case.toml", "--out", folder / "out", "--overwrite", *options]
    return subprocess.run(command, capture_output=True, text=True)


def read_vtu(path):
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    grid = reader.GetOutput()
    assert {grid.GetCellType(n) for n in range(grid.GetNumberOfCells())} == {5}
    corners = vtk_to_numpy(grid.GetPoints().GetData())[vtk_to_numpy(grid.GetCells().GetConnectivityArray())]
    fields = [vtk_to_numpy(grid.GetCellData().GetArray(name)) for name in ("rho", "u", "v", "p")]
    return corners.reshape(-1, 3, 3).mean(axis=1), np.array(fields)


def spread_tags():
    tags = gmsh.model.mesh.getNodes()[0]
    gmsh.model.mesh.renumberNodes(tags, 7 * tags[::-1] + 100)


def accepted(folder, options, change=lambda: None):
    centroids = mesh(folder, {"MeshSizeFactor": 0.3, **options}, change=change)
    reply = run(folder, "--snapshot-interval", "0.05")
    assert reply.returncode == 0, (options, reply.stderr)
    files = [entry.get("file") for entry in ElementTree.parse(folder / "out/snapshots.pvd").iter("DataSet")]
    (ours, start), (_, end) = read_vtu(folder / "out" / files[0]), read_vtu(folder / "out/final.vtu")
    assert len(files) == 3
    np.testing.assert_allclose(ours, centroids, atol=1e-14)
    np.testing.assert_allclose(start[0], 3 + centroids @ [1, 0.5, 0], rtol=1e-14)
    np.testing.assert_array_equal(end, np.load(folder / "out/final.npy"))


def refused(folder, word):
    reply = run(folder)
    assert reply.returncode == 2 and word in reply.stderr, (word, reply.stderr)


with tempfile.TemporaryDirectory() as scratch:
    folder = pathlib.Path(scratch)
    (folder / "solid.geo").write_text('SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 1};')
    for form in ({"MshFileVersion": version, "Binary": binary} for version in (2.2, 4.1) for binary in (0, 1)):
        accepted(folder, form)
        accepted(folder, form, spread_tags)
        accepted(folder, form, gmsh.model.mesh.reverse)
        for options, word in [({"RecombineAll": 1}, "quadrilateral"), ({"ElementOrder": 2}, "curved")]:
            mesh(folder, {**form, **options})
            refused(folder, word)
        mesh(folder, form, folder / "solid.geo", lambda: gmsh.model.mesh.generate(3))
        refused(folder, "3D element")
        mesh(folder, form, change=lambda: gmsh.model.removePhysicalGroups(gmsh.model.getPhysicalGroups(2)))
        refused(folder, "Physical Surface")
    for binary in (0, 1):
        accepted(folder, {"Binary": binary, "SaveParametric": 1, "SaveAll": 1})
    # A disk that is not cut out of its rectangle; then one that is, with no names at all.
    shapes = 'SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 2, 1}; Disk(2) = {1, 0.5, 0, 0.2};\n'
    unnamed = CASE[: CASE.index('"far field"')].replace("3 + x + 0.5 * y", "1.4").replace("p = 1", "p = 1\nu = 0.3") + 'default = "outflow"'
    for cut, status in [("", 2), ("BooleanDifference{ Surface{1}; Delete; }{ Surface{2}; Delete; }\n", 0)]:
        (folder / "disk.geo").write_text(shapes + cut)
        mesh(folder, {"MeshSizeMax": 0.15}, folder / "disk.geo")
        reply = run(folder, "--end-time", "60", "--preset", "fast", case=unnamed)
        assert reply.returncode == status and ("overlap" in reply.stderr) == (status == 2), reply.stderr
    np.testing.assert_allclose(np.load(folder / "out/final.npy").T - [1.4, 0.3, 0, 1], 0, atol=1e-10)
    # The built-in cases' geometries still give meshes that fit them.
    for name in ("wedge", "step", "cylinder"):
        mesh(folder, {}, ROOT / f"verification/meshes/{name}.geo")
        case = (ROOT / f"verification/cases/{name}.toml").read_text().replace(f"built-in:{name}", "mesh.msh")
        assert run(folder, "--steps", "3", case=case).returncode == 0, name
print("gmsh: all passed")
