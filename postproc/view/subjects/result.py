"""A result: each level with its fields, and the places where its stresses were read."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from femfatigue.chain.assessment import severity
from femfatigue.chain.mix import Mix
from femfatigue.chain.result import Result
from femfatigue.chain.run import run
from femfatigue.chain.weld_fields import WeldFields, place_lives, readings_of
from femfatigue.fatigue.life import Life
from femfatigue.fatigue.verdict import answer
from femfatigue.fe.mesh import Mesh, WeldLine
from femfatigue.output.blocks import number
from femfatigue.readings import Reading, peaks

from ..boundary import flat_axis, load_marks
from ..fields import displacement_fields, stress_fields
from ..life import cycles, weld_fields
from ..scene import Mark, Scene, SceneFrame, ScenePart, Spot
from ..welds import lines_by_weld, unchecked_marks, view_height, weld_view

_CHANGED = "Solved again, this case gives other stresses than those stored; the new ones are shown."
_SHARP = "The stress in a sharp notch depends on the mesh"
_STATIONS = "Single nodes can lie above the reading"
_OTHERS_SHARP = "Other welds are not rounded here"
_ONE_PAIR = "Of the load pair with the largest range; the field 'range' has each place's own worst"
_ONE_IMAGE = "Mirror images have other stresses under this load; the field 'range' has the worst"


def scene(subject: object) -> Scene | None:
    if not isinstance(subject, Result):
        return None
    result = subject if subject.levels else _with_fields(subject)
    changed = any(
        key not in (new := peaks(result.readings))
        or not math.isclose(old.value, new[key].value, rel_tol=1e-3)
        for key, old in peaks(subject.readings).items()
    )
    parts = {level: _part(result, level) for level in result.levels}
    title = result.case.title or result.case.detail.type
    return Scene(
        title, parts, (_CHANGED,) * changed + result.warnings, answer(result), _opening(result, parts)
    )


def _opening(result: Result, parts: dict[str, ScenePart]) -> tuple[str, str] | None:
    """The governing weld on the finest level that assesses it, or on that of the concept that decides.

    A root lies hidden, and cut faces would surround a submodel's weld: there the section is shown.
    """
    if not result.governing:
        return None
    weld = next(weld for weld in result.welds if weld.name == result.governing[0])
    read, concept = peaks(readings_of(result, weld)), result.case.fatigue.concept
    lives = [*reversed(weld.life.deciding(concept).values()), *place_lives(weld).values()]
    reading = next((read[life.stress_name] for life in lives if life.stress_name in read), None)
    if reading is None:
        return next(((name, weld.name) for name in reversed(parts) if weld.name in parts[name].spots), None)
    mesh = parts[reading.level].mesh
    root = next(line.kind for line in mesh.weld_lines if line.name == reading.line) == "root"
    if flat_axis(mesh) is None and (root or "cut" in mesh.node_sets):
        return reading.level, _name(result, reading)
    return reading.level, weld.name if len(result.welds) > 1 else "weld"


def _with_fields(result: Result) -> Result:
    """Fields that were not stored come back from the cache, or are solved again."""
    return run(result.case, converge=result.convergence.tolerance if result.convergence else False)


def _part(result: Result, level: str) -> ScenePart:
    solution, case = result.levels[level], result.case
    mesh = solution.mesh
    mix = Mix.of(case.detail, case.load)
    symmetric, mixed = len(mix.images) == 1, bool(mix.states) and len(mix.names) > 1
    stresses = stress_fields(
        lambda: solution.nodal_stress,
        lambda: np.concatenate([solution.stress[kind].reshape(-1, 6) for kind in mesh.cells]),
        ranges=True,
    )
    note = _STATIONS if any(line.radius for line in mesh.weld_lines) else _SHARP
    if mixed or not symmetric:
        note = _ONE_PAIR if mixed else _ONE_IMAGE
    if len({line.weld for line in mesh.weld_lines if line.radius}) == 1 < len(result.welds):
        note = f"{_OTHERS_SHARP}. {note}" if note != _STATIONS else _OTHERS_SHARP
    fields = {name: replace(field, note=note) for name, field in stresses.items()}
    fields |= displacement_fields(lambda: solution.displacement)
    worst_of = " and ".join(["load pairs"] * mixed + ["mirror images"] * (not symmetric))
    fields |= weld_fields(WeldFields(result, level, solution), worst_of and f"; the worst of all {worst_of}")
    unchecked = {item.place for item in result.unchecked} & {weld.name for weld in result.welds}
    return ScenePart(
        mesh,
        (SceneFrame(fields, lambda: solution.displacement),),
        (*unchecked_marks(mesh, unchecked), *load_marks(mesh, case.detail, case.load)),
        _spots(result, level, mesh),
        plates=mesh.cell_sets,
        symmetric=symmetric,
    )


def _spots(result: Result, level: str, mesh: Mesh) -> dict[str, Spot]:
    """The peaks of each weld and a view of it, the worst weld first."""
    lines, several = {line.name: line for line in mesh.weld_lines}, len(result.welds) > 1
    concept, plane = result.case.fatigue.concept, flat_axis(mesh) is not None
    stresses, views = dict[str, Spot](), dict[str, Spot]()
    ranks = {
        w.name: min(map(severity, w.life.deciding(concept).values()), default=(math.inf,) * 3)
        for w in result.welds
    }
    for weld in sorted(result.welds, key=lambda weld: ranks[weld.name]):
        lives, counted = place_lives(weld), [life.stress_name for _, life in weld.life if life]
        readings = sorted(
            (reading for reading in peaks(readings_of(result, weld)).values() if reading.level == level),
            key=lambda r: (
                r.concept != "notch",
                r.key not in counted,
                "von_mises" in r.key,
                -len(r.parts),
                -r.value,
            ),
        )
        for reading in readings:
            line, key, name = lines[reading.line].at(reading.station), reading.key, _name(result, reading)
            if key in lives or name == key or reading is readings[0]:
                marks = tuple(_marks(reading, line, lives.get(key), weld.name * several, plane=plane))
                height, point = view_height(line, reading.concept == "notch"), np.array(reading.point)
                stresses[name] = Spot(
                    point, line.across[0], line.normal[0], height, marks, governs=key in counted
                )
        if own := lines_by_weld(mesh).get(weld.name) if several else mesh.weld_lines:
            marks = stresses[_name(result, readings[0])].marks if readings else ()
            views[weld.name] = replace(weld_view(own, next(iter(readings), None)), marks=marks)
    first = {"weld": next(iter(views.values()))} if views else {}
    return stresses | first | (views if several else {})


def _name(result: Result, reading: Reading) -> str:
    """A stress's key names its highest peak. That of another weld has the weld's name after it."""
    return (
        reading.key if result.reading(reading.key).weld == reading.weld else f"{reading.key}:{reading.weld}"
    )


def _marks(reading: Reading, line: WeldLine, life: Life | None, weld: str, *, plane: bool) -> Iterator[Mark]:
    peak, across, normal = np.array([reading.point]), line.across[0], line.normal[0]
    lean = normal + 0.4 * across if plane else -normal - 0.6 * across  # into the air, or clear of the weld
    if line.kind == "root" and line.notch_points is not None:
        lean = peak[0] - line.notch_points[0].mean(axis=0)
    notch = reading.concept == "notch"
    text = f"Notch stress, {reading.line}" if notch else f"Hot-spot stress, {reading.name}"
    text = f"{weld}\n" * bool(weld) + text
    text += f"\n{reading.value:.1f} MPa" + " (von Mises)" * ("von_mises" in reading.name)
    if life:
        text += f", {cycles(life.cycles or math.inf)}"
        text += f" or {number(life.years, 3)} years" if life.years else ""
    if reading.mirrored:
        text += f"\nin the mirror image ({', '.join(reading.mirrored)})"
    yield Mark(text, peak, lean=lean)
    if notch:
        return
    points = np.array(reading.read_points)
    if surface := reading.surface_stresses():
        sign = math.copysign(1, reading.values[reading.station])  # a range has none
        for name, point, value in surface:
            yield Mark(f"{name} = {sign * value:.1f} MPa", np.array([point]), "read", lean=across - normal)
    elif len(points) == 1:
        yield Mark("read-out point", points, "read")
    else:
        yield Mark("read-out path", points, "read", "line")
