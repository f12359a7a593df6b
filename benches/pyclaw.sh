#!/bin/sh
# Races PyClaw against the `rcd` on the PATH, and adds the study to results/. docs/performance.md has the method.
#
#     FFLAGS="-O3 -march=native" pip install numpy clawpack        # needs gfortran
set -eu
cd "$(dirname "$0")/.."
pyclaw="python3 examples/pyclaw_adapter.py"
rcd verify benches/pyclaw.toml "$@" \
    --solver "sharpclaw5=$pyclaw --cfl 1.5" \
    --solver "sharpclaw9=$pyclaw --cfl 1.5 --order 9" \
    --solver "sharpclaw5-waves=$pyclaw --cfl 1.5 --characteristic" \
    --solver "classic-mc=$pyclaw --classic" \
    --solver "classic-mc-unsplit=$pyclaw --classic --unsplit" \
    --solver "classic-superbee=$pyclaw --classic --limiter superbee"
