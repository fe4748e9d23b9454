"""Check points whose stresses are typed into the case, from any other program or from gauges."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Annotated

import numpy as np
from pydantic import Field

from femfatigue.errors import InputError
from femfatigue.seams.classes import SeamClass
from femfatigue.seams.points import Points
from femfatigue.spec import Number, length, suggest


class TypedPoint(SeamClass):
    """A ``[[point]]`` table."""

    name: str = Field(min_length=1, description="Names the point in the result.")
    thickness: Annotated[float, length(0.5, 500)] = Field(description="Of the plate, mm.")
    stress: dict[str, tuple[Number, Number, Number]] = Field(
        min_length=1, description="By unit load: the stress across the seam, along it, and in shear, MPa."
    )
    bending: dict[str, Number] = Field(
        {},
        description="For the master curve, by unit load: the part of the stress across that is bending, MPa.",
    )


def typed_points(tables: Sequence[TypedPoint], names: Sequence[str]) -> Points:
    """The points of the tables, each of which must give a stress for every unit load."""
    for table in tables:
        for name in sorted({*table.stress, *table.bending} - set(names)):
            raise InputError(f"point {table.name!r}: there is no unit load {name!r}; {suggest(name, names)}")
        for name in sorted(set(names) - set(table.stress)):
            raise InputError(
                f"point {table.name!r}: stress.{name} is missing; add it, as [0, 0, 0] if need be"
            )
    return Points.of(
        np.array([[table.stress[name] for name in names] for table in tables]),
        [table.class_keys() for table in tables],
        bending=[[table.bending.get(name, 0.0) for name in names] for table in tables],
        class_index=np.arange(len(tables)),
        seam=[table.name for table in tables],
        thickness=[table.thickness for table in tables],
    )
