"""Prints every benchmark as a row of a Markdown table.

python -m tests.benchmarks [WORD ...]   runs those whose module or name holds a word
"""

import sys
import warnings
from importlib import import_module
from pathlib import Path

warnings.simplefilter("ignore", FutureWarning)  # the peers' own
missed = 0
print("| What | Measured | Target | Detail |\n|---|---|---|---|")
for path in sorted(Path(__file__).parent.glob("bench_*.py")):
    for name, benchmark in list(vars(import_module(f"tests.benchmarks.{path.stem}")).items()):
        title = f"{path.stem} {name}"
        if name.startswith("bench_") and any(word in title for word in sys.argv[1:] or [""]):
            for row in benchmark():
                print(row, flush=True)
                missed += not row.met
sys.exit(bool(missed))
