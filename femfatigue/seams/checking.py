"""Checking any number of points against a code, a batch at a time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from femfatigue.errors import CodedWarning, InputError
from femfatigue.fatigue.extremes import Extremes
from femfatigue.fatigue.factors.factor import Factor, partial_factor
from femfatigue.fatigue.factors.mild_notch import MILD_NOTCH
from femfatigue.fatigue.joint import COMPONENTS, Component
from femfatigue.fatigue.multiaxial import PARTS, States, Utilisation
from femfatigue.fatigue.place_check import PlaceCheck
from femfatigue.fatigue.resistance import NOTCH_OVER_PLATE, Resistance, plain_metal
from femfatigue.fe.elements import Floats, Ints
from femfatigue.loading.states import LoadStates
from femfatigue.seams.master_curve import cycle_factors
from femfatigue.seams.options import SeamOptions
from femfatigue.seams.points import Points

_BATCH = 200_000  # states times points, which keeps each array near the processor's cache
_NO_TREATMENT = ("thickness", "environment", "design fatigue factor", "load factor", "structural stress")
_AT_REST = (Extremes(0.0, 0.0, 0.0),) * 3


@dataclass(frozen=True, eq=False)
class Checked:
    """The result's columns, with a row for each spot and the highest utilisation first."""

    columns: dict[str, Any]
    warnings: tuple[str, ...]
    resistances: Sequence[Sequence[Resistance]]
    resistance_index: Ints
    gamma_ff: float
    cycle_factor: Floats
    """On each point's strength across, for its cycles' bending and mean stress on the master curve."""

    def checks(self, row: int) -> dict[Component, PlaceCheck]:
        """Each stress of a point's load pair against its resistance, as a life of ``run`` holds it."""
        partial = partial_factor(self.gamma_ff)
        root = self.columns["site"][row] == "root"
        across, *others = self.resistances[self.resistance_index[row]]
        if (value := float(self.cycle_factor[row])) != 1:
            formula = "I^(1/m) · f_M of each cycle over I^(1/m) of membrane stress, weighted by damage"
            own = Factor(name="bending and mean", value=value, formula=formula, source=across.category.source)
            across = replace(across, factors=(*across.factors, own))
        return {
            name: found.check("root" if root else "toe", name, self.columns[f"range_{name}"][row], [partial])
            for name, found in zip(COMPONENTS, (across, *others), strict=True)
        }


def check_points(points: Points, loading: LoadStates, options: SeamOptions) -> Checked:
    """Every point against the code of ``options``."""
    points = _with_plain_metal(_distinct_classes(points), options)
    _, first, group = np.unique(
        points.class_index + 1j * points.thickness.round(9), return_index=True, return_inverse=True
    )
    resistances = [_resistances(points, row, options, _AT_REST) for row in first]
    strength = np.array([[one.fat / one.gamma_mf for one in three] for three in resistances])[group].T
    of_cycles = cycle_factors(points, loading, options, resistances, group)
    strength[0] *= of_cycles
    found = _utilisations(points, loading, options, resistances, group, strength)
    warnings = [
        *options.design_code.notes(),
        *_class_warnings(points, options, resistances, group),
        *_stress_warnings(points, options, found.pop("extremes")),
    ]

    order = np.argsort(-found["utilisation"], kind="stable")
    reserve = np.full(points.spot.max() + 1, np.inf)
    np.minimum.at(reserve, points.spot, found["reserve_factor"])
    found["reserve_factor"] = reserve[points.spot]
    order = order[np.sort(np.unique(points.spot[order], return_index=True)[1])]
    high, low = found.pop("high"), found.pop("low")
    states_used, index = np.unique([high, low], return_inverse=True)
    names = np.array([[loading.state_name(s), loading.group_name(s)] for s in states_used], dtype=object)
    index = index.reshape(2, -1)
    across = np.array([_figures(three[0]) for three in resistances])[group].T
    columns = {
        **{name: getattr(points, name) for name in ("seam", "plate", "face", "side", "site", "element")},
        **dict(zip("xyz", points.position.T, strict=True)),
        "thickness": points.thickness,
        "utilisation": found.pop("utilisation"),
        "component": np.array(PARTS, dtype=object)[found.pop("component")],
        "group": names[index[0], 1],
        "high": names[index[0], 0],
        "low": names[index[1], 0],
        **{name: column for name, column in found.items() if name != "reserve_factor"},
        "concept": np.array([c.concept for c in points.classes], dtype=object)[points.class_index],
        **{f"strength_{name}": strength[i] for i, name in enumerate(COMPONENTS)},
        **dict(zip(("slope", "thickness_factor", "treatment_factor"), across, strict=True)),
        "weld": points.weld,
        "doubt": points.doubt,
        **{
            f"{name}_{a}": getattr(points, name)[:, i]
            for name in ("across", "normal")
            for i, a in enumerate("xyz")
        },
        "length": points.length,
        "reserve_factor": found["reserve_factor"],
        "station": points.station,
    }
    columns = {name: column[order] for name, column in columns.items()}
    return Checked(columns, tuple(warnings), resistances, group[order], options.gamma_ff, of_cycles[order])


def _distinct_classes(points: Points) -> Points:
    numbers: dict[Any, int] = {}
    keys = [(one, one.treatment and "local" in one.treatment.model_fields_set) for one in points.classes]
    index = np.array([numbers.setdefault(key, len(numbers)) for key in keys])
    return replace(points, classes=tuple(one for one, _ in numbers), class_index=index[points.class_index])


def _with_plain_metal(points: Points, options: SeamOptions) -> Points:
    """Where a notch class is so high that a weld could outlive its plate, the plate is a candidate too."""
    plate = plain_metal(options.design_code)
    limit = MILD_NOTCH * plate.fat if plate else np.inf
    strong = np.array([one.concept == "notch" and (one.fat or 0) > limit for one in points.classes])
    rows = np.flatnonzero(strong[points.class_index] & (points.local != points.stress[..., 0]).any(axis=1))
    if not plate or not rows.size:
        return points
    keys = {"concept": "hot_spot", "fat": plate.fat, "slope": 5 if plate.slope == 5 else 3}
    beside = points.take(rows)
    classes = tuple(one.class_keys().replace(category=None, curve=None, **keys) for one in points.classes)
    both = Points.joined([points, replace(beside, local=beside.stress[..., 0], classes=classes)])
    return replace(both, spot=np.concatenate([points.spot, beside.spot]))


def _resistances(
    points: Points, row: int, options: SeamOptions, extremes: Sequence[Extremes]
) -> list[Resistance]:
    try:
        return points.classes[points.class_index[row]].resistances(points.thickness[row], options, extremes)
    except InputError as error:
        raise InputError(f"the seam {points.seam[row]!r}: {error}") from None


def _figures(across: Resistance) -> tuple[float, float, float]:
    thickness = np.prod([factor.value for factor in across.factors if factor.name == "thickness"])
    treatment = np.prod([factor.value for factor in across.factors if factor.name not in _NO_TREATMENT])
    return across.shape.slope, float(thickness), float(treatment)


def _utilisations(
    points: Points,
    loading: LoadStates,
    options: SeamOptions,
    resistances: Sequence[Sequence[Resistance]],
    group: Ints,
    strength: Floats,
) -> dict[str, Any]:
    """Columns in the order of the points."""
    notch = np.array([c.concept == "notch" for c in points.classes])[points.class_index]
    plain_toe, code = ~notch & (points.site != "root"), options.design_code
    shapes: dict[Any, int] = {}
    curves = [tuple(one.shape.model_copy(update={"fat": 1.0}) for one in three) for three in resistances]
    shape = np.array([shapes.setdefault(three, len(shapes)) for three in curves])[group]
    size, batches, done = max(_BATCH // len(loading.factors), 1), [], []
    for three, number in shapes.items():
        alike = np.flatnonzero(shape == number)
        for rows in np.split(alike, range(size, len(alike), size)):
            unit = np.ascontiguousarray(points.stress[rows].T) * options.gamma_ff
            plain, unit[0] = unit[0].copy(), points.local[rows].T * options.gamma_ff
            states = States(
                loading=loading,
                unit=unit,
                unit_across=plain,
                curves=three,
                strength=strength[:, rows],
                plain_toe=plain_toe[rows],
                damage_limit=options.permitted_damage or 1.0,
                residual_stress=options.residual_stress,
                declared_proportional=options.proportional,
            )
            batches.append(_columns(states, code.utilisation(states), options.gamma_ff))
            done.append(rows)
    back = np.argsort(np.concatenate(done))
    return {name: np.concatenate([batch[name] for batch in batches])[back] for name in batches[0]}


def _columns(states: States, found: Utilisation, gamma_ff: float) -> dict[str, Any]:
    points, (high, low) = np.arange(len(found.utilisation)), found.ends.T
    ranges = np.abs(states.stress[:, high, points] - states.stress[:, low, points]) / gamma_ff
    extremes = np.array(states.extremes) / gamma_ff
    with np.errstate(divide="ignore"):
        reserve = 1 / found.utilisation if found.reserve_factor is None else found.reserve_factor
    columns = {
        "utilisation": found.utilisation,
        "reserve_factor": reserve,
        "component": found.component,
        "high": high,
        "low": low,
        "extremes": extremes.T,
        **{f"range_{name}": values for name, values in zip(PARTS, ranges, strict=False)},
        "max_range": (extremes[1] - extremes[0]).max(axis=0),
        "max_range_shear": extremes[1, 2] - extremes[0, 2],
        "interaction": found.interaction,
        **{f"utilisation_{name}": part for name, part in zip(PARTS, found.parts, strict=False)},
    }
    if found.damage is not None:
        columns |= {f"damage_{name}": part for name, part in zip(PARTS, found.damage, strict=False)}
    if found.usage is not None:
        with np.errstate(divide="ignore"):
            columns |= {"damage": found.usage * states.damage_limit, "life": 1 / found.usage}
    if found.proportional is not None:
        columns["proportional"] = found.proportional
    return columns


def _class_warnings(
    points: Points, options: SeamOptions, resistances: Sequence[Sequence[Resistance]], group: Ints
) -> Iterator[str]:
    notes = set(options.design_code.notes())
    for number, three in enumerate(resistances):
        found = [
            CodedWarning.of(warning) for one in three for warning in one.warnings if warning not in notes
        ]
        if three[0].category.slope not in (None, three[0].shape.slope):
            text = f"The code keeps its slope of {three[0].shape.slope:g}, so slope is not used."
            found.append(CodedWarning("key-unused", text))
        for seam in dict.fromkeys(points.seam[group == number]) if found else ():
            yield from (warning.at(seam) for warning in found)


def _stress_warnings(points: Points, options: SeamOptions, extremes: Floats) -> Iterator[str]:
    """The limits that resistance sets on stress, at the worst point of each class; a rule's are refused.

    ``extremes`` is ``(points, 3, 2)``.
    """
    notch = np.array([c.concept == "notch" for c in points.classes])[points.class_index]
    extremes[notch, 0] /= NOTCH_OVER_PLATE
    low, high = extremes.T
    by_class = np.argsort(points.class_index, kind="stable")
    worst: set[int] = set()
    for rows in np.split(by_class, np.flatnonzero(np.diff(points.class_index[by_class])) + 1):
        worst |= {
            *rows[np.array([-low[0, rows], high[0, rows], *(high[:, rows] - low[:, rows])]).argmax(axis=1)]
        }
    told = set()
    for row in sorted(worst, key=lambda row: (-np.ptp(extremes[row], axis=1).max(), row)):
        ends = [Extremes(least, most, most - least) for least, most in extremes[row].tolist()]
        at_rest = {w for one in _resistances(points, row, options, _AT_REST) for w in one.warnings}
        for one in _resistances(points, row, options, ends):
            for warning in map(CodedWarning.of, one.warnings):
                if warning not in at_rest and (warning.code, warning.doubt) not in told:
                    told.add((warning.code, warning.doubt))
                    yield warning.at(points.seam[row])
