"""The sections on a solved detail: its sketch, its meshes and their checks, and its stresses."""

from __future__ import annotations

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from femfatigue.chain.result import Result
from femfatigue.chain.run import run
from femfatigue.chain.summary import shows_nominal
from femfatigue.chain.verification import Check
from femfatigue.errors import FemFatigueError
from femfatigue.fe.geometry import place
from femfatigue.output.blocks import Block, Cell, Section, Table, Text, fixed, number
from femfatigue.readings import Reading, peaks

from ..plots import plot_convergence, plot_sketch, stress
from .figures import model_pictures, plot

_CAPTIONS = {
    stress.plot_toe: "Stress in front of the toe. Open marks are the read-out points, and full marks the "
    "hot-spot stresses; each rule is drawn where it is highest along the weld.",
    stress.plot_through_thickness: "Stress across the weld under the toe, and its linear part. The peak at "
    "the surface belongs to the notch, and is cut off. The table gives the principal stress of that part.",
    stress.plot_around_notch: "Stress round the notch, in the section where it is highest; not averaged "
    "between elements. A negative range is in opposite phase to the peak.",
    stress.plot_along_weld: "Stress along the weld, as far as each mesh reaches. The marks are the peaks.",
}
_MISMATCH = (
    "The mismatch is the root mean square of the difference between a submodel's tractions on its cut "
    "faces and its parent's, over that of the parent's."
)
_TRIALS = (
    "No convergence study was made. The error beside each stress is the largest that trials of this detail "
    "at this quality showed against much finer whole models; --converge estimates that of this very model."
)
_NO_STUDY = "No convergence study was made, so the stresses carry no error estimate; --converge makes one."
_RULES = (
    "The stresses in bold give the lives; none holds a floor or a factor yet. A hot-spot rule is applied "
    "to the components, and the principal stress within ±60° of the normal to the toe is formed last, so "
    "its terms may add up to slightly more or less than the range. In 3D, a peak's place is measured along "
    "its weld line."
)


def sketch_section(result: Result) -> Section:
    sketches = result.case.detail.sketches()
    if not sketches:
        return Section("Detail", [])

    def draw(ax: Axes) -> None:
        figure = ax.figure
        ax.remove()
        sizes = [np.ptp(np.concatenate([*one.plates, *one.welds]), axis=0) for one in sketches]
        ratios = [np.clip(width / height, 0.6, 1.8) for width, height in sizes]
        for one, part in zip(
            sketches, figure.subplots(1, len(sizes), width_ratios=ratios, squeeze=False)[0], strict=True
        ):
            plot_sketch(one, ax=part)

    views = "; ".join(one.title[0].lower() + one.title[1:] for one in sketches)
    caption = f"From the left: {views}." if sketches[1:] else f"{sketches[0].title}."
    return Section("Detail", [plot(draw, f"{caption} Dimensions in mm.", wide=True, height=2.3)])


def model_sections(result: Result, key: str = "") -> list[Section]:
    """``key`` leads to the result within the JSON that the report stands for."""
    solved = _with_fields(result)
    pictures: list[Block]
    if isinstance(solved, Text):
        pictures, plots = [solved], []
    else:
        pictures = model_pictures(solved)
        plots = [plot(partial(draw, solved), _CAPTIONS[draw]) for draw in stress.plots_for(solved)]
    return [
        Section("Model", [_method(result, solved), _meshes(result, key), *pictures]),
        Section("Checks of the model", [*_checks(result), *_convergence(result)]),
        Section("Stresses", [*_stresses(result, key), *plots]),
    ]


def _with_fields(result: Result) -> Result | Text:
    """A result that was stored without fields is run again; those of another answer are never shown."""
    if result.levels:
        return result
    missing = (
        "This result was stored without its fields, and the pictures and stress paths are missing, because"
    )
    try:
        again = run(result.case, converge=result.convergence.tolerance if result.convergence else False)
    except FemFatigueError as error:
        return Text(f"{missing} it could not be solved again: {error}")
    old, new = ([reading.value for reading in one.readings] for one in (result, again))
    if len(old) != len(new) or not np.allclose(old, new, rtol=1e-4, atol=1e-4 * result.stress.nominal):
        return Text(f"{missing} solving it again gives other stresses than those stored; run the case anew.")
    return again


def _method(result: Result, solved: Result | Text) -> Text:
    model, kind = result.case.model, ""
    if isinstance(solved, Result):
        mesh = next(iter(solved.levels.values())).mesh
        plane = len(mesh.node_sets.get("fix_y", ())) == len(mesh.points)
        kind = " in plane strain" if plane else " in three dimensions"
    return Text(
        f"Linear elastic finite elements{kind}, with E = {number(model.youngs_modulus, 6)} MPa and "
        f"ν = {model.poissons_ratio:g}, solved by {result.versions.get('solver', model.solver)}."
    )


def _meshes(result: Result, key: str) -> Table:
    driven = {check.level for check in result.checks if check.kind == "cut_faces"}
    rows: list[list[Cell]] = []
    before = ""
    for name, size in result.meshes.items():
        read = dict.fromkeys(reading.name for reading in result.readings if reading.level == name)
        nodes, elements = (fixed(count, 0, key=f"{key}meshes.{name}.{what}") for what, count in size)
        loaded = f"submodel of {before}" if name in driven else "loaded directly"
        rows.append([name, nodes, elements, loaded, ", ".join(read)])
        before = name
    return Table(["Mesh", "Nodes", "Elements", "Boundary", "Stresses read"], rows)


def _checks(result: Result) -> list[Block]:
    """Checks of one rule on one mesh share a row, which shows the one nearest to its limit."""
    alike: dict[tuple[str, str, float], list[Check]] = {}
    for check in result.checks:
        rule = check.name.partition(" (")[0].removeprefix("the ")
        rule = "estimated error of a stress" if check.kind == "convergence" else rule
        alike.setdefault((check.level, rule, round(check.limit, 6)), []).append(check)
    rows: list[list[Cell]] = []
    for (level, rule, _), checks in alike.items():
        worst = max(checks, key=lambda check: check.value)
        scale, unit = (1, "mm") if worst.kind == "mesh" else (100, "%")
        value, limit = number(scale * worst.value, 3), number(scale * worst.limit, 3)
        outcome = "met" if all(check.passed for check in checks) else "NOT MET"
        rows.append([level, rule[0].upper() + rule[1:], value, limit, unit, outcome])
    failed = {at for at, row in enumerate(rows) if row[-1] != "met"}
    blocks: list[Block] = [
        Table(["Mesh", "Check", "Largest", "Limit", "Unit", "Outcome"], rows, strong=failed)
    ]
    if any(check.kind == "cut_faces" for check in result.checks):
        blocks.append(Text(_MISMATCH, note=True))
    return blocks


def _convergence(result: Result) -> list[Block]:
    study = result.convergence
    if study is None:
        return [Text(_TRIALS if result.measured_error else _NO_STUDY, note=True)]
    if not any(error is not None for error in study.error.values()):
        return [Text("The rules prescribe these meshes, so there was nothing to refine.", note=True)]
    levels = {step.level: [one for one in study.steps if one.level == step.level] for step in study.steps}
    sizes = "; ".join(
        f"{level} {', '.join(str(fixed(step.nodes, 0)) for step in steps)}"
        for level, steps in levels.items()
        if len(steps) > 1
    )
    submodels = f", plus what the submodels' size adds at a scale of {study.submodel_scale or 1:g}"
    method = "a grid convergence index (Roache, 1994)" + submodels * bool(study.submodel_scale)
    caption = f"Convergence; each error is {method}. Nodes: {sizes}."
    return [plot(partial(plot_convergence, result), caption, wide=True)]


def _stresses(result: Result, key: str) -> list[Block]:
    nominal, errors = result.stress.nominal, result._errors
    lives = [place for _, life in result.life if life for place in (life, *life.others)]
    used = {life.stress_name for life in lives}
    rows: list[list[Cell]] = [
        ["nominal", _nominal_rule(result), "", number(nominal, key=f"{key}stress.nominal"), fixed(1, 3), ""]
    ] * shows_nominal(result)
    found = peaks(result.readings)
    for concept in ("hot_spot", "notch"):
        for name, value in getattr(result.stress, concept):
            if reading := found.get(f"{concept}.{name}"):
                error = errors.get(reading.key)
                cells = (
                    number(value, key=f"{key}stress.{reading.key}"),
                    fixed(value / nominal, 3) if nominal else None,
                )
                percent = None if error is None else fixed(100 * error, 2)
                rows.append([reading.key, _rule(reading), _place(result, reading), *cells, percent])
    header = ["Stress", "Rule, and what was read", "Peak at", "Range, MPa", "Over nominal", "Error, %"]
    columns = len(header) - (not errors)
    strong = {at for at, row in enumerate(rows) if row[0] in used}
    return [
        Table(header[:columns], [row[:columns] for row in rows], strong=strong, style="stresses"),
        Text(_RULES, note=True),
    ]


def _nominal_rule(result: Result) -> str:
    load = result.case.load
    if load.named_ranges or load.in_states:
        return "largest range of the superposed unit loads, at any weld"
    section = result.case.detail.section()
    if load.varies:
        return f"largest range of the load, as {load.kind or section.default_kind}"
    if load.nominal_stress is not None:
        return f"given, as {load.kind or section.default_kind}"
    terms = {"N / A": (load.axial_force, section.area), "M / W": (load.moment, section.modulus)}
    given = {name: (force, size) for name, (force, size) in terms.items() if force}
    values = [
        f"{number(abs(f) if section.two_faced else f, 5)} / {number(size, 5)}" for f, size in given.values()
    ]
    return f"{' + '.join(given)} = |{' + '.join(values)}|"


def _rule(reading: Reading) -> str:
    sign = -1 if reading.values[reading.station] < 0 else 1
    parts = ", ".join(
        f"{name} = {fixed(sign * value, 2)}".replace(" ", "\N{NO-BREAK SPACE}")
        for name, value in reading.parts.items()
    )
    return f"{reading.rule}\n{parts}" if parts else reading.rule


def _place(result: Result, reading: Reading) -> str:
    if result.case.detail.USER_BUILT:
        return f"{reading.line}, {place(reading.point)}"
    return reading.line + (
        f", {reading.position:.1f}\N{NO-BREAK SPACE}mm" if len(reading.positions) > 2 else ""
    )
