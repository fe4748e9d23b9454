"""A stored sweep of 1000 girders under a new spectrum, against one standard run of Kugler's V1.

Solving 1000 girders would take hours. So the stored sweep is V1's own result 1000 times, each with
its own flange, throat and stresses; reassessing reads and assesses every one in full, whatever it holds.
"""

from __future__ import annotations

import os
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import femfatigue as ff
from femfatigue.runtime.cache import digest
from femfatigue.sweeps.folder import Folder, Index, IndexEntry

CASES = Path(__file__).parents[1] / "cases"


def store(result: ff.Result, path: Path, count: int) -> None:
    folder, entries = Folder(path), []
    with folder.claimed():
        for number in range(count):
            sizes = {"flange_thickness": 12 + number // 25 / 2, "throat": 3 + number % 25 / 8}
            name, tables = digest(number)[:20], result.tables | {"detail": result.tables["detail"] | sizes}
            readings = [reading.scaled(1 + number / 1e4) for reading in result.readings]
            stress = type(result.stress).of(result.stress.nominal, readings)
            variant = result.model_copy(update={"tables": tables, "readings": (*readings,), "stress": stress})
            folder.file(name).write_text(variant.model_dump_json(by_alias=True), encoding="utf-8")
            entries.append(IndexEntry(label=str(number + 1), parameters=sizes, id=name))
        folder.write_index(Index(title="", variants=tuple(entries)))


def clocks() -> np.ndarray:
    """Seconds on the wall, and of CPU with all children."""
    return np.array([time.perf_counter(), sum(os.times()[:4])])


def main(count: int = 1000) -> None:
    start = clocks()
    result = ff.run(CASES / "girder-stiffener.toml", cache=False)
    run = clocks() - start
    with tempfile.TemporaryDirectory() as path:
        store(result, Path(path), count)
        start = clocks()
        study = ff.Sweep.load(path).reassess(spectrum=CASES / "loading" / "moments.csv", cycles=5e6)
        done = study.to_frame()["verdict"].count()
        spent = clocks() - start
    for name, (wall, cpu) in {"One run of V1": run, f"{done} variants reassessed": spent}.items():
        print(f"{name}: {wall:.1f} s, and {cpu:.1f} s of CPU")
    print("Ratio: {:.2f}, and {:.2f} by CPU".format(*spent / run))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
