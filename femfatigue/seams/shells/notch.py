"""Notch stresses at seams: the plates' section loads times the factors of a plane model."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from femfatigue.errors import USUAL_DOUBT, AnalysisError, CodedWarning, InputError
from femfatigue.fatigue.factors.mild_notch import MILD_NOTCH
from femfatigue.fe.elements import Floats
from femfatigue.seams.points import Points, add_doubt
from femfatigue.seams.shells.cross_section import CrossSection, Notch, balance, notches
from femfatigue.seams.shells.joints import Fit
from femfatigue.seams.shells.reading import Readings
from femfatigue.seams.shells.surface import Flags

_IMBALANCE = 0.25  # of the joint's largest stress
_UNBALANCED = CodedWarning(
    "notch-unbalanced",
    "the plates' forces do not balance within the cross-section, as near a corner or a crossing, so its "
    "notch factors are rough; check the place with a submodel",
    doubt=USUAL_DOUBT,
)


def notches_of(section: CrossSection) -> tuple[Notch, ...]:
    """None if the weld cannot be drawn in this joint, which is a mistake only in a square one."""
    try:
        return notches(section)
    except (InputError, AnalysisError) as error:
        if not section.is_symmetric:
            return ()
        plate, other = (leg.thickness for leg in section.legs[:2])
        raise type(error)(f"seam.weld on a plate of {plate:g} mm with one of {other:g} mm: {error}") from None


def notch_points(
    fit: Fit, found: tuple[Notch, ...], readings: Readings, faces: Points, wanted: Flags, words: str
) -> Iterator[Points]:
    """The points of the ``wanted`` ones among all ``faces``, again at every place round their notches."""
    section, rows = fit.section, fit.rows
    front, back, rise = readings.stress[rows, :, 0], readings.behind[rows, :, 0], readings.rise[rows]
    loads = np.stack([(front + back) / 2, (front - back) / 2 - rise * fit.distance[..., None], rise], axis=-1)
    left_over = np.einsum("ljk,lnuk->nuj", balance(section.legs, -1), loads)
    largest = np.abs(loads[..., :2]).sum(axis=-1).max(axis=(0, 2))
    unbalanced = np.abs(left_over[..., :2]).sum(axis=-1).max(axis=1) > _IMBALANCE * largest
    for notch in found:
        own = rows[notch.leg] ^ (notch.face < 0)
        if not len(here := np.flatnonzero(wanted[own])):
            continue
        points = faces.take(own[here])
        add_doubt(points.doubt, unbalanced[here] & (points.doubt == ""), _UNBALANCED)
        stress = np.einsum("plk,lnuk->npu", notch.factors, loads[:, here], optimize=True)
        if notch.site == "toe":
            least = MILD_NOTCH * loads[notch.leg, here] @ [1, notch.face, notch.face * notch.distance]
            stress = np.concatenate([stress, least[:, None]], axis=1)
        else:
            points = replace(points, stress=points.stress * [1, 1, _in_throat(section, notch.leg)])
        labels = {"site": notch.site, "weld": words}
        labelled = {name: np.full(len(here), text, dtype=object) for name, text in labels.items()}
        yield _around(replace(points, **labelled), stress)  # type: ignore[arg-type]


def _in_throat(section: CrossSection, leg: int) -> float:
    """The shear in the throats, over that in the plate."""
    if section.fused and section.kind != "lap":
        return 1.0
    welds = 1 if section.kind == "lap" else section.sides
    depth = section.weld.penetration * (1 if section.kind == "butt" else 0.5**0.5)
    return float(max(section.legs[leg].thickness / (welds * (section.throat + depth)), 1))


def _around(points: Points, stress: Floats) -> Points:
    """The peak moves round a notch with the mix of loads, so the worst place is chosen last."""
    rows = np.repeat(np.arange(len(points)), stress.shape[1])
    return replace(points.take(rows), local=stress.reshape(len(rows), -1), spot=rows)
