"""Proves from the machine code that the one-lane backend has no packed arithmetic.

Usage: python tests/one_lane.py PATH_TO_RCD. Needs objdump, and an x86-64 binary with its symbols.
"""

import re
import subprocess
import sys

# The no-op that src/lanes/one_lane.rs puts into each of its loops' functions.
MARK = re.compile(r"\tnop\w*\s+0x1a4e\(")
ARITHMETIC = r"\tv?(?:h?add|h?sub|addsub|mul|div|sqrt|min|max|fn?m(?:add|sub)\w*?\d+)"
PACKED, SCALAR = re.compile(ARITHMETIC + r"pd\s"), re.compile(ARITHMETIC + r"sd\s")

listing = subprocess.run(["objdump", "-d", "--no-show-raw-insn", sys.argv[1]], check=True, capture_output=True, text=True)
functions = listing.stdout.split("\n\n")
ours = [function for function in functions if MARK.search(function)]
scalar = sum(len(SCALAR.findall(function)) for function in ours)
faulty = [function for function in ours if PACKED.search(function)]
elsewhere = sum(len(PACKED.findall(function)) for function in functions if not MARK.search(function))
for function in faulty:
    print(f"{len(PACKED.findall(function))} packed operations in {function.splitlines()[0]}")
print(f"one-lane: {scalar} scalar operations in {len(ours)} functions; {elsewhere} packed ones in the other backends")
assert len(ours) > 50 and scalar > 10_000 and elsewhere > 10_000, "the patterns no longer find the kernels"
print(f"disassembly: {len(ours) - len(faulty)} passed, {len(faulty)} failed")
# A profiler shows these names.
for name in ("projection", "weights", "back_projection", "evaluation", "flux", "update", "predictor"):
    assert any(f"4pass{len(name)}{name}" in function.split("\n", 1)[0] for function in ours), f"no function is named {name}"
sys.exit(bool(faulty))
