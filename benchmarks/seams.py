"""The time and memory of ``femfatigue seams`` on 100 000 points, 20 unit loads and 200 combinations.

ccx solves one short T joint in S8R shells. Its deck and its binary results are then laid side by side until
there are enough points, so that the command reads files of the full size (0.8 GB, in a temporary folder).
"""

from __future__ import annotations

import argparse
import itertools
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

from femfatigue.fe.imported.model import ImportedModel
from femfatigue.solvers.calculix.solver import CalculiX

UNITS, COMBINATIONS, GROUPS, STATIONS = 20, 200, 20, 50
NAMES = [f"load{n}" for n in range(1, UNITS + 1)]
SECTIONS = """*MATERIAL, NAME=steel\n*ELASTIC\n210000, 0.3
*SHELL SECTION, ELSET=flange, MATERIAL=steel\n10\n*SHELL SECTION, ELSET=web, MATERIAL=steel\n10\n"""
FRD_ORDER = [*range(12), *range(16, 20), *range(12, 16)]
random = np.random.default_rng(0)


def write_deck(path: Path, points: np.ndarray, cells: np.ndarray, steps: str = "") -> None:
    """Every third pair of cells is the web's."""
    with path.open("w") as file:
        file.write("*NODE\n")
        np.savetxt(file, np.column_stack([np.arange(1, len(points) + 1), points]), "%d", ",")
        rows = np.column_stack([np.arange(len(cells)), cells]) + 1
        for name, chosen in (("flange", (rows[:, 0] - 1) % 6 < 4), ("web", (rows[:, 0] - 1) % 6 >= 4)):
            file.write(f"*ELEMENT, TYPE=S8R, ELSET={name}\n")
            np.savetxt(file, rows[chosen], "%d", ",")
        file.write(SECTIONS + steps)


def solve_piece(folder: Path) -> tuple[np.ndarray, np.ndarray, ImportedModel]:
    nodes: dict[tuple, int] = {}
    quad = [(0, 0), (10, 0), (10, 10), (0, 10), (5, 0), (10, 5), (5, 10), (0, 5)]
    strips = [(1, 0, start) for start in (-20, -10, 0, 10)] + [(0, 1, 0), (0, 1, 10)]
    cells = np.array(
        [
            [nodes.setdefault((x * (start + a), 10 * j + b, z * (start + a)), len(nodes)) for a, b in quad]
            for j, (x, z, start) in itertools.product(range(STATIONS), strips)
        ]
    )
    points = np.array(list(nodes))
    steps = "*BOUNDARY\n" + "".join(f"{n + 1}, 1, 6\n" for n in np.flatnonzero(points[:, 0] == -20))
    rims = np.flatnonzero(points[:, [0, 2]].max(axis=1) == 20)
    for _ in NAMES:
        forces = enumerate(random.normal(0, 40, 3), 1)
        steps += "*STEP\n*STATIC\n*CLOAD, OP=NEW\n"
        steps += "".join(f"{n + 1}, {axis}, {force:.3f}\n" for axis, force in forces for n in rims)
        steps += "*NODE FILE\nU\n*EL FILE\nS\n*END STEP\n"
    write_deck(folder / "piece.inp", points, cells, steps)
    return points, cells, CalculiX().run_deck(folder / "piece.inp", folder).results


def write_results(path: Path, piece: ImportedModel, shifts: np.ndarray) -> None:
    size, copies = len(piece.mesh.points), len(shifts)

    def records(values: np.ndarray, kind: str) -> bytes:
        table = np.empty(len(values), [("number", "<i4"), ("values", kind, values.shape[1:])])
        table["number"], table["values"] = np.arange(1, len(values) + 1), values
        return table.tobytes()

    bricks = piece.mesh.cells["hexahedron20"][np.argsort(piece.cell_numbers)][:, FRD_ORDER]
    bricks = (bricks + size * np.arange(copies)[:, None, None] + 1).reshape(-1, 20)
    heads = np.column_stack([np.arange(1, len(bricks) + 1), np.tile([4, 0, 1], (len(bricks), 1))])
    with path.open("wb") as file:
        file.write(f"    1C\n    2C{size * copies:30}{3:38}\n".encode())
        file.write(records((piece.mesh.points + shifts).reshape(-1, 3), "<f8"))
        file.write(
            f"    3C{len(bricks):30}{2:38}\n".encode() + np.hstack([heads, bricks]).astype("<i4").tobytes()
        )
        for (step, frame), name in itertools.product(enumerate(piece.frames, 1), ("DISP", "STRESS")):
            components = frame.fields[name].components
            head = f"    1PSTEP{step:26}{1:12}{step:12}\n  100CL{100 + step:5}{step:12.5f}{size * copies:12}"
            head += f"{0:22}{step:5}{2:12}\n -4  {name:8}{len(components):5}    1\n"
            head += "".join(f" -5  {component:8}    1    1    0    0\n" for component in components)
            file.write(head.encode() + records(np.tile(frame.read(name), (copies, 1)), "<f4"))
        file.write(b" 9999\n")


def write_case(folder: Path, points: int) -> None:
    nodes, cells, piece = solve_piece(folder)
    copies = -(-points // (6 * STATIONS))
    shifts = np.outer(np.arange(copies), [50, 0, 0])[:, None]
    numbered = cells + len(nodes) * np.arange(copies)[:, None, None]
    write_deck(folder / "model.inp", (nodes + shifts).reshape(-1, 3), numbered.reshape(-1, 8))
    write_results(folder / "model.frd", piece, shifts)
    rows = [
        f"c{k},g{k % GROUPS},1e5," + ",".join(f"{f:.3f}" for f in random.uniform(-1, 1, UNITS))
        for k in range(COMBINATIONS)
    ]
    (folder / "combinations.csv").write_text("\n".join([",".join(["name,group,cycles", *NAMES]), *rows]))
    np.savetxt(
        folder / "series.csv",
        random.normal(size=(1000, UNITS)),
        "%.3f",
        ",",
        header=",".join(NAMES),
        comments="",
    )
    units = ", ".join(f"{name} = {step}" for step, name in enumerate(NAMES, 1))
    start = f'[model]\ndeck = "model.inp"\n[load]\nunits = {{ {units} }}\n'
    (folder / "seams.toml").write_text(start + 'combinations = "combinations.csv"\n')
    (folder / "series.toml").write_text(start + 'series = "series.csv"\nrepeats = 1000\n')


def measure(python: str, title: str, folder: Path, *arguments: str) -> None:
    with (folder / "output.json").open("w+") as output:
        start, peak, seconds = time.perf_counter(), 0, 0.0
        command = [python, "-m", "femfatigue", "seams", *arguments, "--json"]
        process = psutil.Popen(command, cwd=folder, stdout=output, stderr=subprocess.DEVNULL)
        while process.poll() is None:
            peak, seconds = max(peak, process.memory_info().rss), sum(process.cpu_times()[:2])
            time.sleep(0.01)
        wall = time.perf_counter() - start
        output.seek(0)
        points = json.load(output)["points"]
    print(
        f"{title:34} {points:7} points {wall:6.1f} s {seconds:6.1f} s of CPU {peak / 1e9:5.2f} GB", flush=True
    )


if __name__ == "__main__":
    runs = {
        "iiw": ("IIW", "seams.toml"),
        "save": ("IIW, with --out", "seams.toml", "--out", "result"),
        "eurocode": ("Eurocode", "seams.toml", "--set", "fatigue.code=eurocode"),
        "fkm": ("FKM", "seams.toml", "--set", "fatigue.code=fkm"),
        "series": ("IIW, a series of 1000 samples", "series.toml"),
    }
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--points", type=int, default=100_000)
    parser.add_argument("--only", choices=list(runs), action="append", help="all but series if left out")
    parser.add_argument("--beside", metavar="PYTHON", help="also time the femfatigue of this interpreter")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        write_case(Path(name), options.points)
        for key in options.only or list(runs)[:-1]:
            title, *arguments = runs[key]
            measure(sys.executable, title, Path(name), *arguments)
            if options.beside:
                measure(options.beside, "  the other", Path(name), *arguments)
