"""Compiles tables with pdflatex, and checks that each fits the page of a 10 pt article.

Usage: python tests/latex.py PATH_TO_RCD FOLDER... It takes every .tex file in the folders, and the
tables of cases and studies with awkward names. Needs pdflatex and booktabs.
"""

import json
import pathlib
import re
import subprocess
import sys
import tempfile

RCD = pathlib.Path(sys.argv[1]).resolve()
NAMES = [r'[1] a_b & 50% $x$ #2 {c} ~^\end "q" <|> *', "Überschall γ=1.4 Ω 衝撃波 🚀 ð«»Ł", "W" * 300, "激" * 60]

with tempfile.TemporaryDirectory() as scratch:
    scratch = pathlib.Path(scratch)

    def rcd(*arguments):
        return subprocess.run([RCD, *arguments], cwd=scratch, check=True, capture_output=True, text=True).stdout

    for number, name in enumerate(NAMES):
        (scratch / "case.toml").write_text(f"name = {json.dumps(name, ensure_ascii=False)}\n" + rcd("cases", "sod"))
        rcd("compare", "case.toml", "--cells", "8", "--modes", "scd,hybrid/tensor/weno5z/hllc", "--out", f"compare{number}")
        timing = "kind.timing = { backends = ['simd', 'scalar', 'one-lane'], rounds = 1 }"
        (scratch / f"study{number}.toml").write_text(f"title = 't'\n[[part]]\ncase = 'case.toml'\nmodes = ['scd', 'rcd']\n{timing}")
        rcd("verify", f"study{number}.toml")

    tables = [table.resolve() for folder in [scratch, *sys.argv[2:]] for table in sorted(pathlib.Path(folder).rglob("*.tex"))]
    pages = "".join(f"\\typeout{{TABLE {table}}}\n{table.read_text()}\n\\clearpage\n" for table in tables)
    (scratch / "all.tex").write_text(f"\\documentclass{{article}}\\usepackage{{booktabs}}\\begin{{document}}\n{pages}\\end{{document}}\n")
    log = subprocess.run(["pdflatex", "-interaction=nonstopmode", "all.tex"], cwd=scratch, capture_output=True, text=True, errors="replace", check=False).stdout
    parts = log.split("TABLE ")[1:]
    assert len(parts) == len(tables) > 2 * len(NAMES), log[-2000:]
    faults = [(table, fault) for table, part in zip(tables, parts) if (fault := re.search(r"^(!|Overfull).*", part, re.MULTILINE))]

for table, fault in faults:
    print(f"{table}: {fault[0]}")
print(f"latex: {len(tables) - len(faults)} passed, {len(faults)} failed")
sys.exit(bool(faults))
