"""Times PyClaw's SharpClaw against rcd on the paper's vortex, on one thread, taking turns.

    pip install clawpack        # needs gfortran
    cargo build --release
    python benches/pyclaw.py [--rcd target/release/rcd] [--out results/bench]

docs/performance.md says where the two schemes differ. Both are timed while stepping only.
"""

import argparse
import contextlib
import csv
import json
import os
import pathlib
import subprocess
import tempfile
import time

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
import numpy as np

# Importing PyClaw starts a log file in the current folder.
with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
    import clawpack
    from clawpack import pyclaw, riemann

GAMMA, END_TIME, TARGET = 1.4, 2.0, 1e-5
MODES = ["ncd", "scd", "rcd", "hybrid"]


def vortex(x, y, t):
    dx, dy = (x - t + 5) % 10 - 5, (y - t + 5) % 10 - 5
    swirl = 5 / (2 * np.pi) * np.exp((1 - dx**2 - dy**2) / 2)
    temperature = 1 - (GAMMA - 1) / (2 * GAMMA) * swirl**2
    rho, u, v = temperature ** (1 / (GAMMA - 1)), 1 - swirl * dy, 1 + swirl * dx
    return np.array([rho, rho * u, rho * v, rho * (temperature / (GAMMA - 1) + (u**2 + v**2) / 2)])


def run_pyclaw(cells, end_time):
    solver = pyclaw.SharpClawSolver2D(riemann.euler_4wave_2D)
    solver.weno_order, solver.time_integrator = 5, "SSP33"
    solver.cfl_desired, solver.cfl_max = 0.4, 0.5
    solver.all_bcs = pyclaw.BC.periodic
    # A first step near the right size, so that none is rejected.
    solver.dt = solver.dt_initial = 0.4 * (10 / cells) / 3
    domain = pyclaw.Domain([-5, -5], [5, 5], [cells, cells])
    solution = pyclaw.Solution(4, domain)
    solution.problem_data["gamma"] = GAMMA
    x, y = domain.grid.p_centers
    solution.q[...] = vortex(x, y, 0)
    solver.setup(solution)
    start = time.perf_counter()
    solver.evolve_to_time(solution, end_time)
    seconds = time.perf_counter() - start
    return {
        "seconds": seconds,
        "ns_per_cell_stage": seconds * 1e9 / (3 * solver.status["numsteps"] * cells**2),
        "l1": np.abs(solution.q[0] - vortex(x, y, end_time)[0]).mean(),
    }


def run(rcd, solver, cells, end_time=END_TIME):
    """Each solver gets the sampling that suits it: only hybrid needs cell averages."""
    if solver == "pyclaw":
        return run_pyclaw(cells, end_time)
    sampling = "average" if solver == "hybrid" else "point"
    options = f"--mode {solver} --cells {cells}x{cells} --end-time {end_time} --sampling {sampling} --threads 1 --json"
    return json.loads(subprocess.check_output([rcd, "run", "vortex", *options.split()]))


def grid_for_target(rcd, solver):
    """A grid that just reaches the target error, by the secant rule in logarithms."""
    errors = {cells: run(rcd, solver, cells)["l1"] for cells in (50, 80)}
    while True:
        enough = min((cells for cells in errors if errors[cells] <= TARGET), default=None)
        if enough and (errors[enough] > 0.95 * TARGET or enough - 1 in errors):
            return enough
        short = sorted(cells for cells in errors if errors[cells] > TARGET)
        coarse, fine = (short[-1], enough) if enough else short[-2:]
        order = np.log(errors[coarse] / errors[fine]) / np.log(fine / coarse)
        cells = int(np.ceil(fine * (errors[fine] / TARGET) ** (1 / order)))
        cells = max(short[-1] + 1, min(cells, enough - 1 if enough else cells))
        errors[cells] = run(rcd, solver, cells)["l1"]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--rcd", default="target/release/rcd")
    parser.add_argument("--out", default="results/bench", type=pathlib.Path)
    parser.add_argument("--rounds", default=3, type=int, help="of whole runs; the cost per cell gets five times as many")
    args = parser.parse_args()
    solvers = ["pyclaw", *MODES]
    costs = [{s: run(args.rcd, s, 200, 0.1) for s in solvers} for _ in range(5 * args.rounds)]
    grids = {s: grid_for_target(args.rcd, s) for s in ("pyclaw", "rcd", "hybrid")}
    races = [{s: run(args.rcd, s, cells) for s, cells in grids.items()} for _ in range(args.rounds)]

    rows = []
    for s in solvers:
        low, ratio, high = np.percentile([r["pyclaw"]["ns_per_cell_stage"] / r[s]["ns_per_cell_stage"] for r in costs], [25, 50, 75])
        row = {"solver": f"pyclaw {clawpack.__version__}" if s == "pyclaw" else s}
        row["ns_per_cell_stage"] = round(np.median([r[s]["ns_per_cell_stage"] for r in costs]), 1)
        row |= {"times_cheaper": round(ratio, 2), "low": round(low, 2), "high": round(high, 2)}
        if s in grids:
            row |= {"cells_to_target": grids[s], "l1": f"{races[0][s]['l1']:.3e}"}
            row["seconds_to_target"] = round(np.median([r[s]["seconds"] for r in races]), 3)
            row["times_sooner"] = round(np.median([r["pyclaw"]["seconds"] / r[s]["seconds"] for r in races]), 2)
        rows.append(row | {"isa": costs[0][s].get("isa", "as pip built it")})
    args.out.mkdir(parents=True, exist_ok=True)
    with open(args.out / "pyclaw.csv", "w", newline="") as file:
        writer = csv.DictWriter(file, rows[0], lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    print((args.out / "pyclaw.csv").read_text())


if __name__ == "__main__":
    main()
