"""The stress in the throats of the welds that hold a plate, from that plate's force and moment."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from femfatigue.fatigue.codes.base import ROOT
from femfatigue.fe.elements import Floats
from femfatigue.seams.classes import SeamClass
from femfatigue.seams.points import Points


def eccentric_stress(membrane: Floats, thickness: Floats, throat: float) -> Floats:
    """``(n, unit loads)``: what the force in a plate that is free to turn adds at its one fillet's root."""
    t = thickness[:, None]
    stress: Floats = 6 * membrane * t * (t / 2 + throat / 8**0.5) / throat**2
    return stress


def root_points(
    toes: Points, behind: Floats, table: SeamClass, throat: ArrayLike, sides: ArrayLike
) -> Points:
    """``behind`` is the stress on the other face of the ``toes``. ``table`` may state ``fat_root``."""
    t, a, count = (np.reshape(values, (-1, 1, 1)) for values in (toes.thickness, throat, sides))
    force, moment = (toes.stress + behind) / 2 * t, (toes.stress - behind) / 2 * t**2 / 6
    stress = force / (count * a) + moment / np.where(count == 2, a * (t + a), a**2 / 6)
    stress[..., 1] = toes.stress[..., 1]  # a weld stretches with its plate
    typed = dict(table)["fat_root"] if "fat_root" in table.model_fields_set else None
    keys = {
        "fat": typed,
        "category": None if typed else ROOT,
        "curve": None,
        "fat_shear": min(
            table.fat_shear, SeamClass().fat_shear, table.curve_shear.fat if table.curve_shear else np.inf
        ),
        "category_shear": None,
        "curve_shear": None,
        "slope": 3,
    }
    root = table.class_keys().replace(concept="nominal", treatment=None, **keys)
    sites = np.full(len(toes), "root", dtype=object)
    return replace(
        toes,
        stress=stress,
        local=stress[..., 0],
        site=sites,
        classes=(root,),
        class_index=0 * toes.class_index,
    )
