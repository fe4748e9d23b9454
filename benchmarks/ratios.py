"""This installation's speed against another's: ``python benchmarks/ratios.py OTHER_PYTHON [PART ...]``.

Each figure is for a whole command in a process of its own. Memory is the peak of the sum over that process
and its children. Both installations need ccx, and ``mkl`` for the rows of PARDISO.
"""

from __future__ import annotations

import argparse
import contextlib
import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import NamedTuple

import psutil
from baseline import baseline
from isolation import isolated

from femfatigue.runtime.folders import tools_folder
from femfatigue.runtime.resources import cores, memory_needed

HERE = Path(__file__).resolve().parent
CASE = str(HERE.parent / "cases" / "girder-stiffener.toml")
RUN = "-m", "femfatigue", "run", CASE, "--out", "out"
PARDISO = "--set=model.solver=pardiso"


class Measured(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.cpu_seconds:.1f} s of CPU, {self.megabytes:.0f} MB"


class Installation:
    """A Python, run in an empty folder and with a cache of its own."""

    def __init__(self, python: str, folder: Path) -> None:
        folder.mkdir()
        self.python, self.folder = python, folder
        places = {"FEMFATIGUE_TOOLS": str(tools_folder()), "FEMFATIGUE_CACHE": str(folder / "cache")}
        self.environment = os.environ | places

    def __call__(self, *arguments: str, repeats: int = 1) -> Measured:
        """The quickest of some runs."""
        return min(self._once(arguments) for _ in range(repeats))

    def _once(self, arguments: tuple[str, ...]) -> Measured:
        ended, sizes = threading.Event(), [0]
        start, cpu = time.perf_counter(), sum(os.times()[2:4])
        options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
        process = psutil.Popen([self.python, *arguments], cwd=self.folder, env=self.environment, **options)

        def watch() -> None:
            while not ended.wait(0.1):
                with contextlib.suppress(psutil.Error):
                    sizes.append(
                        sum(p.memory_info().rss for p in (process, *process.children(recursive=True)))
                    )

        threading.Thread(target=watch).start()
        complaints = process.communicate()[1]
        seconds = time.perf_counter() - start
        ended.set()
        if process.returncode:
            raise SystemExit(f"{self.python} {' '.join(arguments)} failed:\n{complaints}")
        return Measured(seconds, sum(os.times()[2:4]) - cpu, max(sizes) / 1e6)


def row(work: str, before: Measured, after: Measured, ratio: str = "") -> None:
    ratio = ratio or f"{before.seconds / after.seconds:.2f} times faster"
    print(f"| {work} | {before} | {after} | {ratio} |", flush=True)


def v1(other: Installation, own: Installation) -> None:
    for one in (other, own):  # so that Python has compiled its modules
        one(*RUN[:3], str(Path(CASE).with_name("plate-stiffener.toml")), "--set=model.quality=draft", PARDISO)
    row("V1 with ccx, cold", other(*RUN), own(*RUN))
    changed = *RUN, "--set=load.nominal_stress=50", "--set=fatigue.code=eurocode"
    row("Another load and code, from the cache", other(*changed, repeats=3), own(*changed, repeats=3))
    row("V1 with PARDISO, cold", *(one(*RUN, PARDISO, "--no-cache") for one in (other, own)))


def loads(other: Installation, own: Installation) -> None:
    for solver in ("calculix", "pardiso"):
        one, six = (own(str(HERE / "unit_loads.py"), solver, count) for count in "16")
        row(
            f"One unit load, and six, with {solver}",
            one,
            six,
            f"{six.seconds / one.seconds:.2f} times as long",
        )


def welds(other: Installation, own: Installation) -> None:
    detail, load = 'type = "girder-stiffener", welds = "all"', "moment = 2e8, shear_force = 3e5, cycles = 2e6"
    (own.folder / "all.toml").write_text(f"detail = {{ {detail} }}\nload = {{ {load} }}\n")
    for solver in ("pardiso", "calculix"):
        options = "--out=out", "--no-cache", f"--set=model.solver={solver}"
        foot, every = (own(*RUN[:3], case, *options) for case in (CASE, "all.toml"))
        ratio = f"{every.seconds / foot.seconds:.2f} times as long"
        row(f"The foot, and all welds under moment and shear, with {solver}", foot, every, ratio)


def sweep(other: Installation, own: Installation) -> None:
    table = str(Path(CASE).with_name("kugler-variants.csv"))
    command = "-m", "femfatigue", "sweep", CASE, "--table", table, "--jobs=2", "--no-cache", "--out", "sweep"
    row("Kugler's ten girders on two workers", other(*command), own(*command))


def converge(other: Installation, own: Installation) -> None:
    one, study = own(*RUN, "--no-cache"), own(*RUN, "--no-cache", "--converge")
    row("V1 with ccx, and with `--converge`", one, study, f"{study.seconds / one.seconds:.2f} times as long")


def large(other: Installation, own: Installation, solver: str = "pardiso") -> None:
    command = *RUN, f"--set=model.solver={solver}", "--no-cache"
    one, many = own(*command), own(*command, "--set=model.refinement=2.8")
    meshes = json.loads((own.folder / "out" / "result.json").read_text())["meshes"]
    nodes, beside = (meshes[level]["nodes"] for level in ("notch", "hot_spot"))
    estimate = "Estimated: {:.0f} MB for the notch level, and {:.0f} MB for the hot-spot level".format(
        *(memory_needed(count) / 1e6 for count in (nodes, beside))
    )
    row(f"V1 with {solver}, and with {nodes:,} nodes", one, many, estimate)


def large_ccx(other: Installation, own: Installation) -> None:
    large(other, own, "calculix")


def scripted(other: Installation, own: Installation) -> None:
    (found, peak), ours = isolated(baseline, "keyhole"), own(*RUN, "--no-cache")
    seconds = found["gmsh"] + found["ccx"]
    row(f"V1 in {found['nodes']:,} nodes of tetrahedra, and ours", Measured(seconds, seconds, peak), ours)
    for name in ("toe", "root"):
        print(
            f"Their {name}: {found[name]:.1f} MPa fitted, and {found[f'{name}_node']:.1f} at the highest node"
        )


def main() -> None:
    parts = {part.__name__: part for part in (v1, loads, welds, sweep, converge, large, large_ccx, scripted)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", help="the Python of the other installation")
    parser.add_argument("parts", nargs="*", default=["v1", "loads", "sweep"], help=", ".join(parts))
    arguments = parser.parse_args()
    print(f"Cores: {cores()}\n\n| Work | First | Second | Ratio |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        other = Installation(os.path.abspath(arguments.python), Path(folder, "other"))  # noqa: PTH100
        own = Installation(sys.executable, Path(folder, "own"))
        for name in arguments.parts:
            parts[name](other, own)


if __name__ == "__main__":
    main()
