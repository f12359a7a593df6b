"""Times two MPI ranks against two separate processes, and projects the scaling to many ranks.

    cargo build --release --features mpi
    python3 benches/ranks.py [--rcd target/release/rcd] [--out results/bench]

docs/mpi.md explains the projection. It needs Open MPI, two idle cores and 2 GB.
"""

import argparse
import csv
import json
import math
import pathlib
import statistics
import subprocess

MPIRUN = "mpirun --allow-run-as-root --bind-to core --mca pml ob1 --mca btl self,vader -n 2".split()
APART = [["taskset", "-c", core] for core in "01"]
# Assumed, not measured: one rank's share of its node's link, and the time for a message to start.
BYTES_PER_SECOND, LATENCY = 0.2e9, 5e-6
GHOSTS, FIELDS, GATHERS, GATHERED_BYTES = 3, 5, 2, 128

parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
parser.add_argument("--rcd", default="target/release/rcd")
parser.add_argument("--out", default="results/bench", type=pathlib.Path)
parser.add_argument("--rounds", default=11, type=int)
options = parser.parse_args()


def costs(launchers, case, cells, work):
    """Starts one run under each launcher at once, and gives each one's ns per cell per stage."""
    steps = round(work / math.prod(cells))
    arguments = f"run {case} --cells {named(cells)} --sampling point --steps {steps} --threads 1 --json"
    runs = [subprocess.Popen([*launcher, options.rcd, *arguments.split()], stdout=subprocess.PIPE) for launcher in launchers]
    return [json.loads(run.communicate()[0])["ns_per_cell_stage"] for run in runs]


def named(cells):
    return "x".join(map(str, cells))


def two_ranks(case, cells):
    rounds = [(costs(APART, case, cells, 1.5e7), costs([MPIRUN], case, cells, 1.5e7)[0]) for _ in range(options.rounds)]
    row = {"case": case, "cells": named(cells)}
    for name, cost in [("both", statistics.harmonic_mean), ("twice_the_slower", max)]:
        lower, median, upper = statistics.quantiles([cost(apart) / 2 / shared for apart, shared in rounds], n=4)
        row |= {f"rate_over_{name}": median, f"{name}_lower_quartile": lower, f"{name}_upper_quartile": upper}
    return row


def largest_block(side, ranks):
    """That of a cube, as rcd itself would cut it."""
    command = [options.rcd, "block", "--cells", named((side,) * 3), "--ranks", str(ranks)]
    return tuple(int(n) for n in subprocess.check_output(command, text=True).split("x"))


def halo_bytes(side, block):
    """What a rank sends in a stage. Along each axis it includes the ghosts of the axes before."""
    face = lambda axis: math.prod(n + 2 * GHOSTS * (a < axis) for a, n in enumerate(block) if a != axis)
    return sum(2 * GHOSTS * face(axis) * FIELDS * 8 for axis in range(3) if block[axis] < side)


def projection(runs):
    """Each kind of block is timed in turns with 128³, which counts as an efficiency of 1."""
    unit = (128,) * 3
    blocks = {unit, *(largest_block(*run) for run in runs)}
    rounds = [{block: statistics.mean(costs(APART, "wave-3d", block, 6e6)) for block in blocks} for _ in range(7)]
    unit_cost = statistics.median(own[unit] for own in rounds)
    for side, ranks in runs:
        block = largest_block(side, ranks)
        cost = unit_cost * statistics.median(own[block] / own[unit] for own in rounds)
        sent = halo_bytes(side, block)
        waiting = (sent + GATHERS * ranks * GATHERED_BYTES) / BYTES_PER_SECOND + (3 + GATHERS * math.log2(ranks)) * LATENCY
        stage = math.prod(block) * cost * 1e-9 + waiting
        yield {
            "side": side,
            "ranks": ranks,
            "block": named(block),
            "measured_ns_per_cell_stage": cost,
            "halo_bytes_per_stage": sent,
            "projected_seconds_per_step": 3 * stage,
            "projected_efficiency": side**3 / ranks * unit_cost * 1e-9 / stage,
        }


def write(name, rows):
    with open(options.out / name, "w", newline="") as file:
        writer = csv.DictWriter(file, rows[0], lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    print((options.out / name).read_text())


write("ranks.csv", [two_ranks("vortex", [1920, 480]), two_ranks("wave-3d", [128] * 3)])
write("ranks-projection.csv", list(projection([(256, 8), (512, 64), (1280, 1000), (512, 250), (512, 1000), (1024, 1000)])))
