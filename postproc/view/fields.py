"""The usual fields of a stress tensor and of a displacement."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from femfatigue.fe import tensors
from femfatigue.fe.elements import Floats

from .scene import ColourField

Reader = Callable[[], Floats]


def component(index: int) -> Callable[[Floats, Floats], Floats]:
    return lambda values, points: values[:, index]


def stress_fields(
    read: Reader, unaveraged: Reader | None = None, *, ranges: bool = False, unit: str = "MPa"
) -> dict[str, ColourField]:
    """``principal``, ``von_mises``, and the components ``xx`` to ``zx``.

    The principal stress is that of the largest magnitude. As a range it has no sign; components keep theirs.
    """
    sign = np.abs if ranges else np.positive
    title = "Principal stress range" if ranges else "Principal stress of largest magnitude"
    principal = ColourField(title, unit, read, lambda s, points: sign(tensors.principal(s)), unaveraged)
    fields = {
        "principal": principal,
        "von_mises": replace(principal, title="Von Mises stress", measure=lambda s, _: tensors.von_mises(s)),
    }
    for index, axes in enumerate(tensors.COMPONENTS):
        shear = axes[0] != axes[1]
        title = f"Stress {'τ' if shear else 'σ'}{axes}"
        fields[axes] = replace(principal, title=title, measure=component(index), odd=axes if shear else "")
    return fields


def displacement_fields(read: Reader, unit: str = "mm") -> dict[str, ColourField]:
    """``displacement``, and its components ``ux``, ``uy`` and ``uz``."""
    fields = {
        "displacement": ColourField("Displacement", unit, read, lambda u, points: np.linalg.norm(u, axis=1))
    }
    for index, axis in enumerate("xyz"):
        fields[f"u{axis}"] = ColourField(f"Displacement in {axis}", unit, read, component(index), odd=axis)
    return fields
