"""Runs rcd under Open MPI, over shared memory. Usage: python tests/ranks.py RCD_WITH_MPI RCD_WITHOUT

Needs the PyPI package numpy, and Linux.
"""

import json
import os
import pathlib
import signal
import subprocess
import sys
import tempfile
import time

import numpy as np

RCD, PLAIN = (str(pathlib.Path(path).resolve()) for path in sys.argv[1:3])
MPIRUN = "mpirun --allow-run-as-root --oversubscribe --bind-to none --mca mpi_yield_when_idle 1 --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo -n".split()


def start(ranks, arguments, program=RCD, wrapper=()):
    command = [*MPIRUN, str(ranks)] * (ranks > 0) + [*wrapper, program, *arguments.split()]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def end(process, status=0, words=()):
    """Expects this status, and one message with these words. A hang runs into the timeout."""
    try:
        out, err = process.communicate(timeout=120)
    finally:
        process.terminate()
    messages = [line for line in err.splitlines() if line.startswith(("error:", "interrupted"))]
    assert process.returncode == status and len(messages) == (status != 0), (process.args, process.returncode, err)
    assert all(word in messages[0] for word in words), (words, err)
    return out, messages


def run(ranks, arguments, **options):
    return json.loads(end(start(ranks, f"{arguments} --json", **options))[0])


def same(first, second, files=("final.npy", "final.vti")):
    for name in files:
        assert pathlib.Path(first, name).read_bytes() == pathlib.Path(second, name).read_bytes(), (first, second, name)
    a, b = (np.loadtxt(f"{folder}/history.csv", delimiter=",", skiprows=1) for folder in (first, second))
    np.testing.assert_array_equal(a[:, :4], b[:, :4])
    np.testing.assert_allclose(a[:, 4:], b[:, 4:], rtol=1e-12, atol=1e-12)


def case(name, axes, cells, initial, sides, top="", tables=""):
    grid = "".join(f"{axis} = [0, 1]\n" for axis in axes)
    names = [f"{axis}_{end}" for axis in axes for end in ("min", "max")]
    boundary = "".join(f"{side} = {condition}\n" for side, condition in zip(names, sides))
    text = f"end_time = 1\n{top}\n[grid]\n{grid}cells = {cells}\n[initial]\n{initial}\n[boundary]\n{boundary}{tables}"
    pathlib.Path(f"{name}.toml").write_text(text)
    return f"{name}.toml"


WALL, PERIODIC, OUTFLOW = "'wall'", "'periodic'", "'outflow'"
DIODE, INLET = "'diode'", "{ type = 'inlet', total_pressure = '1 + y', total_temperature = 1 }"
CASES = pathlib.Path(__file__).resolve().parent / "data/cases"
COLD = str(CASES / "cold-orszag-tang.toml")
JET = "[{ where = '0.3 < x < 0.6 and t > 0.004', rho = 2, v = 3, p = '2 + sin(90 * t)' }, { type = 'wall' }]"
BLAST = "rho = '1 + 0.3 * x * y'\nu = '0.5 * y'\np = 'if((x - 0.45)^2 + (y - 0.4)^2 ZED < 0.06, 100, 0.1)'"


def any_number_of_ranks_gives_the_same_bits():
    plane, space = BLAST.replace("ZED", ""), BLAST.replace("ZED", "+ (z - 0.55)^2")
    outlet, source = "{ type = 'outflow', p = 0.05 }", "[source]\nrho = 'x * y * (t < 0.01)'"
    problems = [
        (case("plane", "xy", [47, 23], plane, [WALL, outlet, JET, WALL], "gravity = [0, -1]", source) + " --steps 25", (1, 2, 3, 6, 8)),
        (f"{case('space', 'xyz', [25, 13, 14], space, [PERIODIC, PERIODIC, JET, OUTFLOW, WALL, WALL])} --mode hybrid/tensor/weno5z/hllc --steps 12", (1, 2, 3, 6, 8)),
        ("double-mach --cells 97x25 --mode scd --steps 40", (6,)),
        ("orszag-tang --cells 41x19 --flux hlld --steps 12", (2, 8)),
        ("alfven-wave-3d --cells 31x9x10 --steps 3", (8,)),
        ("sod --cells 101x1", (3,)),
        # These two are tall enough to sweep while the halo travels.
        ("wave --cells 7x800 --steps 5", (3,)),
        ("wave-3d --cells 4x5x1100 --steps 2 --threads 2", (2,)),
        # First-order fluxes and the floor, across blocks and periodic sides.
        (f"{COLD} --cells 31x26 --set p0=1e-6 --flux hlld --steps 60", (2, 6)),
        (f"{case('duct', 'xy', [23, 19], plane, [INLET, DIODE, DIODE, OUTFLOW], 'gravity = [0.1, -0.2]')} --steps 25", (6,)),
        # A predictor needs the sources and the given states of the ghosts too.
        ("plane.toml --steps 25 --mode scd/ader", (6,)),
        ("space.toml --preset fast --steps 12", (8,)),
        ("manufactured --cells 19x14 --preset fast", (6,)),
        (f"{COLD} --cells 31x26 --set p0=1e-6 --preset fast --steps 60", (6,)),
        ("wave --cells 7x800 --steps 5 --integrator ader", (3,)),
        # A gas falls back too, and then takes another rule for its step.
        (f"{CASES / 'cold-turbulence.toml'} --cells 37x35 --set p0=1e-10 --preset fast", (6,)),
        (f"{CASES / 'arcade.toml'} --cells 13x11 --preset fast --steps 20", (6,)),
        # Still gas is skipped, and blocks cut through its edge.
        ("race-ripples --cells 61x45 --preset fast --steps 30", (2, 6)),
        ("double-mach --cells 97x25 --preset fast --integrator rk3 --steps 20", (6,)),
        ("explosion --set low=0 --cells 29x22x21 --preset fast --steps 5", (8,)),
        ("race-explosion --cells 9x800 --preset fast --steps 20", (3,)),
        # Steps are halved here, for a few cells of one block.
        ("double-rarefaction --cells 100x1 --cfl 1.4 --mode ncd", (3,)),
    ]
    for arguments, counts in problems:
        alone = run(0, f"run {arguments} --out alone --overwrite")
        for ranks in counts:
            shared = run(ranks, f"run {arguments} --out shared --overwrite")
            same("alone", "shared")
            assert shared["ranks"] == ranks and (shared["floored_cells"] > 0) == arguments.startswith(COLD)
            assert all(shared[key] == alone[key] for key in ("steps", "limited_cells", "retried_steps", "first_order_cells", "floored_cells", "decomposed_share", "computed_share"))
            np.testing.assert_allclose(*([summary.get(key, 0) for key in ("l1", "linf", "divergence", "added_energy")] for summary in (shared, alone)), rtol=1e-12)
    assert alone["retried_steps"] > 0


def files_go_between_any_numbers_of_ranks():
    initial = "file = 'start.npy'"
    for order in "CF":
        np.save("start.npy", np.random.default_rng(1).uniform(1, 2, (5, 9, 10, 23)).astype(">f4", order=order))
        arguments = f"run {case('file', 'xyz', [23, 10, 9], initial, [WALL] * 6)} --snapshot-interval 0.01 --overwrite"
        run(0, f"{arguments} --steps 9 --out alone")
        run(8, f"{arguments} --steps 3 --out shared")
        run(3, "resume shared --steps 6")
        run(0, "resume shared --steps 9")
        same("alone", "shared", ["final.npy", "snapshot-00001.vti", "snapshots.pvd"])
    run(2, f"{arguments} --steps 3 --out shared")
    assert run(0, "resume shared --steps 9", program=PLAIN)["steps"] == 9
    np.testing.assert_allclose(np.load("shared/final.npy"), np.load("alone/final.npy"), rtol=1e-9, atol=1e-9)


def a_fault_ends_every_rank_with_one_message():
    still, late = "rho = 1\np = 1", "{ rho = 1, p = 'if(t < 0.02, 1, -1)' }"
    negative, sink = "rho = 1\np = '0.9 - x'", "[source]\nenergy = '-900 * (x > 0.9)'"
    for arguments, status, words in [
        ("run sod --cfl 0", 2, ["cfl"]),
        ("run sod --no-such-option", 2, ["--no-such-option"]),
        ("run sod --cells 8x1", 2, ["3 blocks"]),
        ("run wedge", 2, ["triangles"]),
        ("compare sod", 2, ["only `run` and `resume`"]),
        ("resume nowhere", 2, ["no such checkpoint"]),
        ("run sod --out alone", 2, ["already holds a run"]),
        (f"run {case('bad', 'x', 30, negative, [WALL] * 2)} --out never", 2, ["cell (27, 0)"]),
        (f"run {case('late', 'x', 30, still, [WALL, late])} --out late", 1, ["x_max", "cell (30, 0)"]),
        (f"run {case('sink', 'x', 30, still, [WALL] * 2, tables=sink)} --out sink", 1, ["broke down"]),
    ]:
        _, shared = end(start(3, arguments), status, words)
        if status == 1:
            assert shared == end(start(0, f"{arguments} --overwrite"), status)[1]
    assert not os.path.exists("never")
    # The disk fills in the middle of a file.
    os.mkdir("full")
    os.symlink("/dev/full", "full/.final.npy.partial")
    end(start(3, "run wave --cells 200 --steps 1 --out full"), 1, ["cannot write", "final.npy"])
    end(start(2, "run sod --out copies", program=PLAIN), 2, ["--features mpi"])
    assert not os.path.exists("copies")


def a_stopped_run_resumes():
    arguments = "run vortex --cells 60 --end-time 1e6 --checkpoint-interval 0.05 --overwrite"
    for stop in (signal.SIGTERM, signal.SIGKILL):
        folder = pathlib.Path(stop.name)
        process = start(3, f"{arguments} --out {folder}")
        deadline = time.monotonic() + 60
        while not ((folder / "history.csv").exists() and (folder / "history.csv").stat().st_size > 1000):
            assert time.monotonic() < deadline and process.poll() is None
            time.sleep(0.02)
        ranks = pathlib.Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
        os.kill(int(ranks[-1]), stop)
        if stop == signal.SIGTERM:
            end(process, 143, ["rcd resume"])
        else:
            process.communicate(timeout=60)
            assert process.returncode != 0
        steps = run(0, f"resume {folder} --steps 0")["steps"] + 5
        run(2, f"resume {folder} --steps {steps}")
        run(0, f"{arguments} --steps {steps} --out alone")
        same("alone", folder)


def no_rank_holds_the_whole_field():
    # Appends the peak memory of a program to the file `peaks`.
    measure = "import resource as r, subprocess as s, sys; c = s.call(sys.argv[1:], close_fds=False); "
    measure += "print(r.getrusage(r.RUSAGE_CHILDREN).ru_maxrss, file=open('peaks', 'a')); sys.exit(c)"
    wrapper = [sys.executable, "-c", measure]
    arguments = "run wave --cells 2800 --sampling point --steps 1 --threads 1 --out large --overwrite"
    for ranks, command in [(0, arguments), (8, arguments), (8, "resume large --steps 2")]:
        run(ranks, command, wrapper=wrapper)
    alone, *shared = map(int, pathlib.Path("peaks").read_text().split())
    print(f"peak memory of a rank of 8: {max(shared) / alone:.3f} of a single process's")
    assert len(shared) == 16 and max(shared) <= alone / 5


with tempfile.TemporaryDirectory() as scratch:
    os.chdir(scratch)
    for test in (
        any_number_of_ranks_gives_the_same_bits,
        files_go_between_any_numbers_of_ranks,
        a_fault_ends_every_rank_with_one_message,
        a_stopped_run_resumes,
        no_rank_holds_the_whole_field,
    ):
        test()
        print(f"ranks: {test.__name__} passed", flush=True)
