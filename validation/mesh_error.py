"""Measure each detail's mesh error and smoothness: ``python validation/mesh_error.py``.

It writes the tables of docs/validation/mesh-error.md, and meshes/measured_errors.toml, whose figures go into
every result. With ``--keep FILE``, stresses are kept there, so that a run that was stopped goes on.
With ``--known`` too, nothing is solved, and the tables hold the trials that are in that file.
"""

from __future__ import annotations

import argparse
import contextlib
import itertools
import json
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from girder import DIMENSIONS, variant
from hole import Hole
from pages import write_table

import femfatigue as ff
from femfatigue import plugins
from femfatigue.chain.levels import Analysis
from femfatigue.chain.mix import Mix
from femfatigue.fe.options import DENSITIES
from femfatigue.meshes import GirderStiffener
from femfatigue.readings import peaks
from femfatigue.solvers.pardiso import Pardiso

PAGE = "mesh-error.md"
ERRORS = Path(__file__).parents[1] / "meshes" / "measured_errors.toml"
GROUPS = {
    "Extrapolated": ("hot_spot.linear_fine", "hot_spot.quadratic"),
    "Linearised": ("hot_spot.through_thickness", "hot_spot.dong"),
    "One point": ("hot_spot.haibach", "hot_spot.xiao_yamada"),
    "Toe": ("notch.toe", "notch.toe_von_mises"),
    "Root": ("notch.root", "notch.root_von_mises"),
}
COARSE = {"Coarse": ("hot_spot.linear_coarse",), "Direct": ("hot_spot.direct",)}
PLANE = "plate-stiffener", "cruciform", "butt"
SOLID = "longitudinal-stiffener", "cover-plate", "edge-attachment"
UNUSUAL: dict[str, list[tuple[dict[str, float], str]]] = {
    "plate-stiffener": [
        ({"plate_thickness": 3, "stiffener_thickness": 3, "throat": 2}, "tension"),
        ({"plate_thickness": 80, "stiffener_thickness": 6, "throat": 3, "sides": 1}, "bending"),
    ],
    "cruciform": [
        ({"plate_thickness": 60, "stiffener_thickness": 15, "throat": 4}, "tension"),
        ({"plate_thickness": 20, "throat": 5, "penetration": 8.5, "axial_misalignment": 3}, "tension"),
    ],
    "butt": [({"plate_thickness": 50, "flank_angle": 55}, "bending")],
}
MODELS = GirderStiffener.type, *SOLID, *PLANE


class Kept:
    """The stresses of one level, each computed once."""

    def __init__(self, path: Path | None, *, solving: bool = True) -> None:
        self.path, self.solving = path, solving
        self.known = json.loads(path.read_text()) if path and path.exists() else {}

    def __call__(
        self, detail: ff.Detail, level: str, kind: str | None = None, **model: Any
    ) -> dict[str, float]:
        def solve() -> dict[str, float]:
            options, mix = ff.ModelOptions(**model), Mix.of(detail, ff.Load(nominal_stress=80, kind=kind))
            analysis = Analysis(detail, mix, Pardiso(), None, 1, str)
            parent = None if detail.is_whole(level, options) else analysis.level("global", options, None)
            return {
                name: one.value
                for name, one in peaks(analysis.level(level, options, parent).readings).items()
            }

        dimensions = detail.model_dump(exclude_defaults=True)
        return self.once((detail.type, dimensions, level, kind, sorted(model.items())), solve)

    def once(self, key: object, compute: Callable[[], Any]) -> Any:
        """Raises ``KeyError`` for what is not known, unless it is ``solving``."""
        if repr(key) not in self.known and self.solving:
            self.known[repr(key)] = compute()
            if self.path:
                self.path.write_text(json.dumps(self.known))
        return self.known[repr(key)]


def girders() -> dict[str, GirderStiffener]:
    """V1, V10 and ten seeded ones."""
    found, random = {name: variant(name) for name in ("V1", "V10")}, np.random.default_rng(14)
    while len(found) < 12:
        sizes = np.exp(random.uniform(np.log([150, 300, 8, 6, 3]), np.log([800, 2500, 60, 25, 10]))).round(1)
        shape = {"root": ("keyhole", "fused", "keyhole", "gap", "keyhole")[len(found) % 5]}
        try:
            dimensions = dict(zip(DIMENSIONS, sizes.tolist(), strict=True))
            found[str(len(found) - 1)] = GirderStiffener(**dimensions, **shape, sides=1 + len(found) % 2)
        except ff.InputError:
            continue
    return found


class Trial(NamedTuple):
    detail: ff.Detail
    level: str
    converged: dict[str, float]
    """The options of the model that counts as converged."""
    kind: str | None = None
    qualities: Iterable[str] = tuple(DENSITIES)


def trials(model: str) -> Iterator[Trial]:
    if model == GirderStiffener.type:
        for number, girder in enumerate(girders().values()):
            yield Trial(girder, "notch", {"refinement": 2}, None, DENSITIES if number < 2 else ["standard"])
            if number < 1:
                yield Trial(girder, "hot_spot", {"refinement": 2, "submodel_scale": 4})
        return
    usual = plugins.load("details", model)()
    loaded = [(usual, "tension")]
    if model in PLANE:
        for thickness, throat, kind in ((12, 5, "bending"), (8, 3.5, "bending"), (40, 10, "tension")):
            weld = {"throat": throat} if hasattr(usual, "throat") else {}
            loaded.append((usual.replace(plate_thickness=thickness, **weld), kind))
        loaded += [(usual.replace(**sizes), kind) for sizes, kind in UNUSUAL[model]]
    for (detail, kind), level in itertools.product(loaded, ("hot_spot", "notch")):
        yield Trial(detail, level, {"refinement": 4 if model in PLANE else 2}, kind)


def errors(model: str, stress: Kept) -> dict[str, list[dict[str, float]]]:
    """By quality, the error of each stress in each trial."""
    found: dict[str, list[dict[str, float]]] = {}
    for detail, level, converged, kind, qualities in trials(model):
        for quality in qualities:
            with contextlib.suppress(KeyError):
                off = change(
                    stress(detail, level, kind, **converged), stress(detail, level, kind, quality=quality)
                )
                found.setdefault(quality, []).append(off)
    return found


def steps(model: str, stress: Kept) -> list[dict[str, float]]:
    """The step of each stress between two all but equal details that have different meshes."""
    detail, found, girder = plugins.load("details", model)(), [], model == GirderStiffener.type
    names = DIMENSIONS if girder else ("plate_thickness", "throat", *["width"] * (model in SOLID))
    for level, name in itertools.product(detail.levels(ff.ModelOptions()), names):
        with contextlib.suppress(KeyError):
            find = partial(jumps, detail, name, level, 3 if girder else 1)
            for pair in stress.once((model, name, level), find) if hasattr(detail, name) else ():
                found.append(change(*(stress(detail.replace(**{name: value}), level) for value in pair)))
    return found


def change(before: dict[str, float], after: dict[str, float]) -> dict[str, float]:
    return {key: abs(after[key] / value - 1) for key, value in before.items()}


def worst(changes: list[dict[str, float]]) -> dict[str, float]:
    keys = sorted({key for one in changes for key in one})
    return {key: max(one.get(key, 0) for one in changes) for key in keys}


def jumps(detail: ff.Detail, name: str, level: str, count: int) -> list[list[float]]:
    """Pairs of values on either side of a change of mesh, one in each of ``count`` spans of a dimension."""

    def nodes(value: float) -> int:
        return len(detail.replace(**{name: float(value)}).mesh(level).points)

    found = []
    for low, high in np.lib.stride_tricks.sliding_window_view(
        np.geomspace(1, 1.4 ** (count**0.5), count + 1), 2
    ):
        ends = [low * getattr(detail, name), high * getattr(detail, name)]
        if (first := nodes(ends[0])) != nodes(ends[1]):
            while ends[1] / ends[0] > 1.001:
                middle = sum(ends) / 2
                ends[nodes(middle) != first] = middle
            found.append([float(value) for value in ends])
    return found


def largest(changes: list[dict[str, float]], groups: dict[str, tuple[str, ...]]) -> list[object]:
    values = worst(changes)
    found = ([values[key] for key in keys if key in values] for keys in groups.values())
    return [len(changes), *(f"{100 * max(own):.2f}" if own else "" for own in found)]


def girder_rows(stress: Kept) -> Iterator[list[object]]:
    """Girder | b, h, t, stiffener, throat | Root, sides | Toe | Converged | Off by, % | Root, off by, %"""
    for label, girder in girders().items():
        try:
            ours, true = stress(girder, "notch", quality="standard"), stress(girder, "notch", refinement=2)
        except KeyError:
            continue
        off = [
            f"{100 * (ours[k] / true[k] - 1):+z.2f}" if k in ours else "" for k in ("notch.toe", "notch.root")
        ]
        sizes = ", ".join(f"{getattr(girder, name):g}" for name in DIMENSIONS)
        toes = f"{ours['notch.toe']:.1f}", f"{true['notch.toe']:.1f}"
        yield [
            label,
            sizes,
            f"{girder.root}, {girder.sides}",
            *toes,
            *(text.replace("-", "−") for text in off),
        ]


def estimate_rows(stress: Kept) -> Iterator[list[object]]:
    """Stress | Estimated error | Of it from the submodel | Off by"""

    def study(detail: ff.Detail) -> dict[str, list[float]]:
        result = ff.run(detail, nominal_stress=80, model={"solver": "pardiso"}, converge=True)
        errors, parts = result.convergence.error, result.convergence.submodel_error
        return {key: [result.reading(key).value, e, parts.get(key, 0)] for key, e in errors.items() if e}

    def rows(name: str, detail: ff.Detail, true: dict[str, float]) -> Iterator[list[object]]:
        for key, (value, *errors) in stress.once(("study", name), partial(study, detail)).items():
            if key in true:
                yield [
                    f"{name}, {key}",
                    *(f"{100 * share:.2f}" for share in (*errors, abs(value / true[key] - 1))),
                ]

    for trial in itertools.islice(trials(GirderStiffener.type), 2):
        with contextlib.suppress(KeyError):
            yield from rows("V1", trial.detail, stress(trial.detail, trial.level, **trial.converged))
    for k in (0, 1, -1):
        with contextlib.suppress(KeyError):
            yield from rows(f"Hole, factor {3 - k}", Hole(transverse=k), {"notch.toe": 80 * (3 - k)})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--keep", type=Path)
    parser.add_argument("--known", action="store_true")
    arguments = parser.parse_args()
    stress = Kept(arguments.keep, solving=not arguments.known)
    found = {model: errors(model, stress) for model in MODELS}
    text = "# Written by validation/mesh_error.py: the largest relative error of each stress in its trials.\n"
    for model, by_quality in found.items():
        for quality, own in by_quality.items():
            text += f"\n[{model}.{quality}]\n"
            text += "".join(
                f'"{key}" = {np.ceil(1000 * error) / 1000:g}\n' for key, error in worst(own).items()
            )
    ERRORS.write_text(text, encoding="utf-8")
    rows = (
        [model, quality, *largest(own, GROUPS)] for model in found for quality, own in found[model].items()
    )
    write_table(PAGE, "errors", " | ".join(["Detail", "Quality", "Meshes", *GROUPS]), rows)
    write_table(PAGE, "girders", girder_rows.__doc__, girder_rows(stress))
    write_table(PAGE, "estimate", estimate_rows.__doc__, estimate_rows(stress))
    rows = ([model, *largest(own, COARSE | GROUPS)] for model in MODELS if (own := steps(model, stress)))
    write_table(PAGE, "steps", " | ".join(["Detail", "Changes", *COARSE, *GROUPS]), rows)


if __name__ == "__main__":
    main()
