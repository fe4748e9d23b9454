"""Reading a solved level under a mix of its unit loads, and finding where the next one must be finest."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from femfatigue.chain.mix import Mix
from femfatigue.chain.unit_stresses import UnitStresses
from femfatigue.chain.verification import Check, mesh_size
from femfatigue.detail import Detail
from femfatigue.fatigue.joint import Joint
from femfatigue.fatigue.options import FatigueOptions
from femfatigue.fatigue.resistance import resistance
from femfatigue.fe.elements import Floats
from femfatigue.fe.model import Solution, superpose
from femfatigue.fe.paths import NUDGE, path_points, path_stress
from femfatigue.fe.probe import locate
from femfatigue.fe.tensors import principal
from femfatigue.readings import Reading, TensorMethod, methods_for, reading_of

_AS_GOOD = 0.98
"""A station with this share of the largest range serves as well as the worst."""

_SLOPES = (3.0, 5.0)
"""With the largest range, these span the S-N curves, so that a change of code needs no new mesh."""


class LevelReadings(NamedTuple):
    """All that the stress methods give on one level."""

    readings: tuple[Reading, ...]
    checks: tuple[Check, ...]
    unit_stresses: tuple[UnitStresses, ...]
    skipped: tuple[str, ...]


def read_level(level: str, units: Mapping[str, Solution], mix: Mix) -> LevelReadings:
    """Apply every method to each of its lines: to the unit loads' tensors if several, else to the field."""
    mesh = next(iter(units.values())).mesh
    readings, checks, stored, skipped = [], [], [], []
    fields: dict[tuple[str, ...], Solution] = {}
    for name, method, line in methods_for(mesh):
        if len(units) > 1 and isinstance(method, TensorMethod):
            stored.append(UnitStresses.of(name, level, line, units))
            reading = stored[-1].reading(mix)
        elif len(units) > 1 and mix.states:
            skipped.append(f"{method.concept}.{name}")
            continue
        else:
            fields = fields or {
                m: superpose(units, mix.factors(s * mix.widest)) for m, s in mix.images.items()
            }
            found = {
                m: reading_of(name, method.concept, level, line, method.read(f, line))
                for m, f in fields.items()
            }
            mirrored = max(found, key=lambda image: found[image].value)
            reading = found[mirrored].model_copy(update={"mirrored": mirrored})
        readings.append(reading)
        if rule := method.mesh_rule(mesh, line.at(reading.station)):
            checks.append(mesh_size(reading, rule))
    return LevelReadings(tuple(readings), tuple(checks), tuple(stored), tuple(skipped))


def shown_factors(
    mix: Mix, readings: Sequence[Reading], unit_stresses: Sequence[UnitStresses]
) -> dict[str, float]:
    """The mix that fields are shown and checked under; of load states, that with the largest range read."""
    if not (mix.states and unit_stresses):
        return mix.factors(mix.widest)
    values = {(reading.name, reading.level, reading.line): reading.value for reading in readings}
    worst = max(unit_stresses, key=lambda unit: values[unit.method, unit.level, unit.line.name])
    ranges, factors, _ = mix.largest(worst.measure(mix))
    return mix.factors(factors[ranges.argmax()] if ranges.any() else mix.widest)


def focus(
    units: Mapping[str, Solution], readings: Sequence[Reading], mix: Mix, detail: Detail, weld: str | None
) -> Floats | None:
    """The toe's station that governs, on ``weld`` or else on the weld that does; None without a hot spot.

    The first unit load's peak is taken where that is as good, so that one mesh suits many mixes.
    """
    mesh = next(iter(units.values())).mesh
    if (own := _places(units, mix, detail, weld)) is not None:
        return own
    toes = [line for line in mesh.weld_lines if line.hot_spot_type]
    joints = detail.weld_joints()
    if len(joints) > 1:
        hot = [reading for reading in readings if reading.concept == "hot_spot"]
        if weld is None and hot:
            strengths = {name: _strength(one.joint) for name, one in joints.items()}
            weld = max(hot, key=lambda reading: reading.value / strengths[reading.weld]).weld
        toes = [line for line in toes if weld in (None, line.weld)]
    if not toes:
        return None
    tensors = np.concatenate(
        [
            [path_stress(unit, line, path_points(line, NUDGE))[:, 0] for unit in units.values()]
            for line in toes
        ],
        axis=1,
    )

    def measure(factors: Floats) -> Floats:
        mixed = (factors[..., None] * tensors.swapaxes(0, 1)).sum(axis=-2)
        return mixed[..., 0] if mix.by_section else principal(mixed)

    ranges = mix.largest(measure)[0]
    first = np.abs(measure(np.eye(len(units))[:1, None])[0])
    # Rounded, so that noise does not choose between stations that symmetry makes equal.
    station = (
        first.round(5).argmax() if mix.by_section else (first / max(first.max(), 1e-300)).round(5).argmax()
    )
    if ranges[station] < _AS_GOOD * ranges.max():
        station = (ranges / ranges.max()).round(5).argmax()
    return np.concatenate([line.points for line in toes])[station]


def _places(units: Mapping[str, Solution], mix: Mix, detail: Detail, weld: str | None) -> Floats | None:
    """The detail's own, for the largest range and for damage: small ranges may do that at another place."""
    mesh, known = next(iter(units.values())).mesh, dict[bytes, Floats]()
    slopes = _SLOPES if mix.states and len(units) > 1 else ()

    def ranges(row: int, points: Floats) -> Floats:
        if (key := points.tobytes()) not in known:
            probe = locate(mesh, points.reshape(-1, 3))
            tensors = np.stack([probe.stress(unit, averaged=True) for unit in units.values()], axis=1)

            def measure(factors: Floats) -> Floats:
                return principal((factors[..., None] * tensors).sum(axis=-2))

            damaging = mix.equivalent(measure, slopes) if slopes else ()
            known[key] = np.vstack([mix.largest(measure)[0], *damaging])
        return known[key][row].reshape(points.shape[:-1])

    found = [detail.places(mesh, weld, partial(ranges, row)) for row in range(1 + len(slopes))]
    if found[0] is None:
        return None
    every = np.vstack([one for one in found if one is not None])
    return every[np.sort(np.unique(every, axis=0, return_index=True)[1])]


def _strength(joint: Joint) -> float:
    """By the default code, so that a change of code needs no new mesh."""
    found = resistance(joint, "hot_spot", "toe", FatigueOptions())
    return found.fat if found else 100.0
