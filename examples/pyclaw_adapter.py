"""Solves a job of rcd's with PyClaw: a gas in one to three dimensions. See docs/own-solver.md.

    pip install numpy clawpack        # needs gfortran
    rcd compare race-ripples --solver 'pyclaw=python3 examples/pyclaw_adapter.py --characteristic'
"""

import argparse
import json
import os
import pathlib
import sys
import time

parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
parser.add_argument("--classic", action="store_true", help="second-order wave propagation, in place of SharpClaw")
parser.add_argument("--unsplit", action="store_true", help="for --classic: transverse waves, in place of splitting the axes")
parser.add_argument("--limiter", default="MC", help="for --classic: MC, superbee, vanleer or minmod")
parser.add_argument("--characteristic", action="store_true", help="reconstruct the waves, not the conserved variables")
parser.add_argument("--order", type=int, default=5, help="of the WENO reconstruction")
parser.add_argument("--integrator", default="SSP104", help="SSP104 or SSP33")
parser.add_argument("--cfl", type=float, help="the Courant number along each axis [default: PyClaw's]")
parser.add_argument("folder", type=pathlib.Path)
args = parser.parse_args()
os.chdir(args.folder)  # PyClaw writes a log into the current folder as soon as it is imported.
os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
import numpy as np
from clawpack import pyclaw, riemann

job = json.loads(pathlib.Path("job.json").read_text())
gamma, axes = job["gamma"], len(job["cells"])
if job["cells"][1:] == [1] and job["boundary"]["y_min"] == job["boundary"]["y_max"] == "periodic":
    axes = 1  # Nothing varies along a single periodic cell.
conditions = {"periodic": pyclaw.BC.periodic, "outflow": pyclaw.BC.extrap, "wall": pyclaw.BC.wall}
if job["equations"] != "euler" or not set(job["boundary"].values()) <= set(conditions):
    sys.exit("this adapter is for a gas between periodic, outflow and wall boundaries")

waves = [riemann.euler_with_efix_1D, riemann.euler_4wave_2D, riemann.euler_3D][axes - 1]
solver = getattr(pyclaw, f"{'Claw' if args.classic else 'SharpClaw'}Solver{axes}D")(waves)
if args.classic:
    solver.limiters = getattr(pyclaw.limiters.tvd, args.limiter)
    if args.unsplit and axes > 1:
        solver.dimensional_split, solver.transverse_waves = False, solver.trans_cor
else:
    solver.weno_order, solver.char_decomp, solver.time_integrator = args.order, int(args.characteristic), args.integrator
if args.cfl:
    solver.cfl_desired, solver.cfl_max = args.cfl, 1.1 * args.cfl
solver.bc_lower, solver.bc_upper = ([conditions[job["boundary"][a + end]] for a in "xyz"[:axes]] for end in ("_min", "_max"))
solver.max_steps = 10**9

# rcd's arrays hold rho, the velocities and p, with x last. PyClaw's hold the conserved variables, with x first.
field = np.load("initial.npy")
w = field.reshape(len(field), *job["cells"][axes - 1 :: -1]).transpose(0, *range(axes, 0, -1))
rho, velocity, p = w[0], w[1 : 1 + axes], w[-1]
low, high = zip(*job["extent"][:axes])
solution = pyclaw.Solution(axes + 2, pyclaw.Domain(low, high, job["cells"][:axes]))
solution.problem_data.update(gamma=gamma, gamma1=gamma - 1)
solution.q[...] = [rho, *(rho * velocity), p / (gamma - 1) + 0.5 * rho * (velocity**2).sum(0)]
solver.setup(solution)
# A first step near the right length, so that none is spent on finding it.
fastest = (np.abs(velocity).max(0) + np.sqrt(gamma * p / rho)).max()
solver.dt = solver.dt_initial = 0.5 * solver.cfl_desired * min(solution.domain.grid.delta) / fastest

start = time.perf_counter()
solver.evolve_to_time(solution, job["end_time"])
seconds = time.perf_counter() - start

q = solution.q
rho[...], velocity[...] = q[0], q[1:-1] / q[0]  # These are views into `field`.
p[...] = (gamma - 1) * (q[-1] - 0.5 * rho * (velocity**2).sum(0))
np.save("final.npy", field)
pathlib.Path("result.json").write_text(json.dumps({"seconds": seconds, "steps": solver.status["numsteps"]}))
