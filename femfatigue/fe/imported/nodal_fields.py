"""Finding the stress and the displacement among the named arrays of a mesh file."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from femfatigue.errors import CodedWarning, InputError
from femfatigue.fe.elements import Floats
from femfatigue.fe.imported.model import Field, Frame, ImportedModel, spelling, tensor_component

VTK_ORDER = ("xx", "yy", "zz", "xy", "yz", "xz")
STRESS = re.compile(
    r"s|sig(ma)?|(nodal|cauchy)?[ _]?stress(es)?([ _]?tensor)?|.*si[eg][fm]_noeu", re.IGNORECASE
)
_DISPLACEMENT = re.compile(r"u|disp|displ|displacements?|.*depl", re.IGNORECASE)
_FULL = tuple(row + column for row in "xyz" for column in "xyz")
# One component of a tensor: S11, stress_xx, Stress (XY), or FreeCAD's "Stress xx component".
_COMPONENT = re.compile(r"(.*?)[-_.: (\[]*([xyz]{2}|[123]{2})[)\]]?(?:[ _]component)?", re.IGNORECASE)


def is_flag(data: Any) -> bool:
    """Whether these are whole numbers of only 0 and 1, which is how formats without sets carry them."""
    data = np.asarray(data)
    return data.ndim == 1 and data.dtype.kind in "biu" and bool(((data == 0) | (data == 1)).all())


def make_frame(
    step: int,
    time: float,
    data: Mapping[str, Any],
    order: Sequence[str] | None,
    components: Mapping[str, Sequence[str]],
) -> Frame:
    """``order`` is the format's for six components; ``components`` are the names that the file gives."""
    fields: dict[str, Field] = {}
    parts: dict[str, dict[str, Floats]] = defaultdict(dict)
    for name, raw in data.items():
        if is_flag(raw) or np.asarray(raw).dtype.kind not in "biuf":
            continue
        values = np.asarray(raw, dtype=float).reshape(len(raw), -1)
        width, given = values.shape[1], components.get(name, ())
        is_named = len(given) == width and {tensor_component(word) for word in given} >= set(VTK_ORDER)
        names = given if is_named else {1: ("value",), 3: ("x", "y", "z"), 6: order, 9: _FULL}.get(width)
        labels = tuple(names or map(str, range(1, width + 1)))
        fields[name] = Field(labels, values.copy, unnamed=width == 6 and not is_named)
        if width == 1 and (found := _COMPONENT.fullmatch(name)):
            parts[found[1]][found[2].lower()] = values
    for name, columns in parts.items():
        if name and name not in fields and {tensor_component(pair) for pair in columns} == set(VTK_ORDER):
            fields[name] = Field(tuple(columns), np.hstack(list(columns.values())).copy)

    def only(pattern: re.Pattern[str], widths: tuple[int, ...]) -> str | None:
        found = [
            name for name, f in fields.items() if pattern.fullmatch(name) and len(f.components) in widths
        ]
        return found[0] if len(found) == 1 else None

    return Frame(step, 1, float(time), fields, only(STRESS, (6, 9)), only(_DISPLACEMENT, (3,)))


def choose_stress(model: ImportedModel, stress_field: str | None, stress_order: str | None) -> ImportedModel:
    """The model with the stress and the order that the user names, or a warning of the order assumed."""
    if model.faces and model.results:  # the stress of its shells is not among its own fields
        shells = choose_stress(model.results, None, stress_order)
        own = choose_stress(replace(model, faces={}), stress_field, stress_order)
        warnings = tuple(dict.fromkeys((*shells.warnings, *own.warnings)))
        return replace(own, results=replace(shells, warnings=()), faces=model.faces, warnings=warnings)
    frames = model.frames
    if stress_field is not None:
        chosen = spelling(
            stress_field, {name: None for f in frames for name in f.fields}, model.path, "field"
        )
        frames = tuple(replace(f, stress_field=chosen if chosen in f.fields else None) for f in frames)
    if stress_order:
        words = tuple(stress_order.replace(",", " ").split())
        if sorted(tensor_component(word) or "" for word in words) != sorted(VTK_ORDER):
            raise InputError(
                f"stress_order = {stress_order!r} must name each component once, as in 'xx yy zz yz xz xy'"
            )
        frames = tuple(
            replace(f, fields={n: Field(words, v.read) if v.unnamed else v for n, v in f.fields.items()})
            for f in frames
        )
    assumed = []
    for frame in frames:
        if (field := frame.fields.get(frame.stress_field or "")) and field.unnamed:
            is_known = tensor_component(field.components[0])
            order = f"are taken as {' '.join(field.components)}" if is_known else "have no known order"
            text = f"the components of {frame.stress_field!r} {order}; stress_order sets their order"
            assumed.append(CodedWarning("stress-order-assumed", text))
    return replace(model, frames=frames, warnings=(*assumed[:1], *model.warnings))
