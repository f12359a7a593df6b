"""Runs the commands of the pages on your own scheme and solver. Usage: python tests/docs_commands.py RCD OWN_SCHEME

The two programs stand in for `rcd` and for `cargo run` of the example, which spares a release build. The commands
for PyClaw are left out. Needs a C compiler.
"""

import csv
import os
import pathlib
import re
import subprocess
import sys
import tempfile

RCD, OWN_SCHEME = (pathlib.Path(path).resolve() for path in sys.argv[1:])
ROOT = pathlib.Path(__file__).resolve().parent.parent


def rows(path):
    with open(path) as file:
        return list(csv.DictReader(file))


with tempfile.TemporaryDirectory() as scratch:
    os.chdir(scratch)
    os.symlink(ROOT / "examples", "examples")
    os.mkdir("bin")
    os.symlink(RCD, "bin/rcd")
    os.environ["PATH"] = f"{scratch}/bin:{os.environ['PATH']}"
    for page in ("own-scheme.md", "own-solver.md"):
        text = (ROOT / "docs" / page).read_text()
        for name, content in re.findall(r"```toml\n# (\S+\.toml)\n(.*?)```", text, re.DOTALL):
            pathlib.Path(name).write_text(content)
        script = "".join(block for block in re.findall(r"```sh\n(.*?)```", text, re.DOTALL) if "pyclaw" not in block)
        script = script.replace("cargo run --release --example own_scheme --", f"'{OWN_SCHEME}'")
        subprocess.run(["sh", "-exc", script], check=True, stdout=subprocess.DEVNULL)
        folders = re.findall(r"--out (\S+)", script)
        assert len(folders) >= 3, page
        for folder in folders:
            assert all(any(pathlib.Path(folder).rglob(kind)) for kind in ("*.csv", "*.svg")), folder

    # The small solver is of second order, and the example's scheme was timed.
    assert 1.8 < float([row for row in rows("small-orders/convergence.csv") if row["mode"] == "small"][-1]["l1_order"]) < 2.6
    assert {"rcd/teno5", "rcd/roe"} <= {row["mode"] for row in rows("teno-timings/steps.csv")}
print("docs commands: all passed")
