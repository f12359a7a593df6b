"""Checks a run's files with the real readers. Usage: python tests/readers.py PATH_TO_RCD

Needs the PyPI packages numpy and vtk.
"""

import pathlib
import subprocess
import sys
import tempfile
from xml.etree import ElementTree

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLImageDataReader

RCD = pathlib.Path(sys.argv[1]).resolve()


def read_vti(path, names):
    reader = vtkXMLImageDataReader()
    reader.SetFileName(str(path))
    reader.Update()
    image = reader.GetOutput()
    return image, np.array([vtk_to_numpy(image.GetCellData().GetArray(name)) for name in names])


def check(folder, cells, dtype, order, equations="euler"):
    axes = "xyz"[: len(cells)]
    names = ["rho", *"uvw"[: len(cells)], "p"] if equations == "euler" else "rho u v w p bx by bz".split()
    state = np.random.default_rng(1).uniform(1, 2, (len(names), *reversed(cells))).astype(dtype, order=order)
    if state.itemsize == 8:
        state[1].flat[3] = 1e-300
    np.save(folder / "state.npy", state)
    grid = "".join(f"{axis} = [-1, {n}]\n" for n, axis in enumerate(axes, 1))
    kind = "wall" if equations == "euler" else "periodic"
    walls = "".join(f"{axis}_{side} = '{kind}'\n" for axis in axes for side in ("min", "max"))
    case = f"equations = '{equations}'\nend_time = 0.1\n[grid]\n{grid}cells = {cells}\n[initial]\nfile = 'state.npy'\n[boundary]\n{walls}"
    (folder / "case.toml").write_text(case)

    def run(*options):
        command = [RCD, "run", folder / "case.toml", "--out", folder / "out", "--overwrite", *options]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        final = np.load(folder / "out/final.npy")
        image, fields = read_vti(folder / "out/final.vti", names)
        assert final.dtype == np.float64 and final.flags.c_contiguous and final.shape == state.shape
        np.testing.assert_array_equal(fields.reshape(final.shape), final)
        np.testing.assert_allclose(image.GetBounds()[: 2 * len(cells)], [-1, 1, -1, 2, -1, 3][: 2 * len(cells)])
        return final

    start = run("--steps", "0")
    np.testing.assert_allclose(start, state, rtol=1e-14)
    end = run("--snapshot-interval", "0.04")
    entries = list(ElementTree.parse(folder / "out/snapshots.pvd").iter("DataSet"))
    assert [float(entry.get("timestep")) for entry in entries] == [0, 0.04, 0.08, 0.1]
    frames = [read_vti(folder / "out" / entry.get("file"), names)[1] for entry in entries]
    np.testing.assert_array_equal([frames[0].ravel(), frames[-1].ravel()], [start.ravel(), end.ravel()])


LAYOUTS = [(cells, dtype, order) for cells in ([7, 5], [5, 4, 3]) for dtype in ("<f8", ">f8", "<f4", ">f4") for order in "CF"]
LAYOUTS += [([7, 5], "<f8", "C", "mhd"), ([5, 4, 3], "<f4", "F", "mhd")]
for layout in LAYOUTS:
    with tempfile.TemporaryDirectory() as scratch:
        check(pathlib.Path(scratch), *layout)
print(f"readers: {len(LAYOUTS)} passed, 0 failed")
