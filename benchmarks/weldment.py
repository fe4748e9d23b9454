"""Time and memory of a lug and a tube joint with one load: ``python benchmarks/weldment.py [SOLVER ...]``.

Each figure is for a whole ``femfatigue run``, from a cold start and with an empty cache.
"""

import sys
import tempfile
from pathlib import Path

from ratios import Installation

CASES = Path(__file__).resolve().parents[1] / "cases" / "weldments"

if __name__ == "__main__":
    for solver in sys.argv[1:] or ("pardiso", "calculix"):
        for name in ("lifting-lug", "tube-joint"):
            with tempfile.TemporaryDirectory() as folder:
                python = Installation(sys.executable, Path(folder, "run"))
                case = str(CASES / f"{name}.toml")
                measured = python(
                    "-m", "femfatigue", "run", case, "--out=out", f"--set=model.solver={solver}"
                )
            print(f"{name}, {solver}: {measured}", flush=True)
