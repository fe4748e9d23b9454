"""Bringing a model in other units to mm, N and MPa, and checking its modulus against its units."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

from femfatigue.errors import CodedWarning, InputError
from femfatigue.fe.elements import Floats
from femfatigue.fe.imported.model import Frame, ImportedModel

_POUND = 4.4482216152605
LENGTHS = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4, "ft": 304.8}
FORCES = {
    "N": 1.0,
    "mN": 1e-3,
    "daN": 10.0,
    "kN": 1e3,
    "MN": 1e6,
    "kgf": 9.80665,
    "lbf": _POUND,
    "kip": 1e3 * _POUND,
}
_ALIASES = {"inch": "in", "inches": "in", "metre": "m", "meter": "m", "lb": "lbf", "kips": "kip"}
METALS = (40e3, 260e3)
"""Young's moduli from magnesium to the stiffest steels, MPa."""
_USUAL = ("mm N", "m N", "mm kN", "m kN", "cm kN", "cm N", "in lbf", "in kip", "mm mN")


@dataclass(frozen=True)
class UnitSystem:
    """The units of a model's files. Its stresses are in the force's unit over the square of the length's."""

    length: str = "mm"
    force: str = "N"

    @classmethod
    def named(cls, length_unit: str, force_unit: str) -> UnitSystem:
        return cls(_unit("length_unit", length_unit, LENGTHS), _unit("force_unit", force_unit, FORCES))

    @property
    def stress(self) -> float:
        """One unit of stress in MPa."""
        return FORCES[self.force] / LENGTHS[self.length] ** 2

    def __str__(self) -> str:
        return "mm, N and MPa" if self == UnitSystem() else f"{self.length} and {self.force}"

    def convert(self, model: ImportedModel) -> ImportedModel:
        """The model with its lengths, moduli, displacements, forces and stresses in mm, N and MPa."""
        if self == UnitSystem():
            return model
        length = LENGTHS[self.length]
        return replace(
            model,
            mesh=replace(model.mesh, points=model.mesh.points * length),
            frames=tuple(map(self._frame, model.frames)),
            sections=tuple(
                replace(s, thickness=s.thickness and s.thickness * length) for s in model.sections
            ),
            materials={
                name: material and replace(material, youngs_modulus=material.youngs_modulus * self.stress)
                for name, material in model.materials.items()
            },
            ties=tuple(replace(tie, tolerance=tie.tolerance * length) for tie in model.ties),
            results=model.results and self.convert(model.results),
        )

    def _frame(self, frame: Frame) -> Frame:
        factors = {
            "FORC": FORCES[self.force],
            frame.displacement_field: LENGTHS[self.length],
            **dict.fromkeys(("STRESS", "ZZSTR", frame.stress_field), self.stress),
        }
        fields = {
            name: replace(field, read=partial(_scaled, field.read, factors[name]))
            if name in factors
            else field
            for name, field in frame.fields.items()
        }
        return replace(frame, fields=fields)

    def warnings(self, model: ImportedModel) -> tuple[CodedWarning, ...]:
        """A warning if no material of the model, which is still in these units, has a metal's modulus."""
        names = [section.material for section in sorted(model.sections, key=lambda s: -len(s.cells))]
        moduli = {name: m.youngs_modulus for name in names if (m := model.materials.get(name or ""))}
        if not moduli or any(map(self._fits, moduli.values())):
            return ()
        name, modulus = next(iter(moduli.items()))
        fitting = [units for words in _USUAL if (units := UnitSystem(*words.split()))._fits(modulus)]
        hint = " or ".join(f'length_unit = "{u.length}" with force_unit = "{u.force}"' for u in fitting)
        text = (
            f"Young's modulus of {name} is {modulus:g}, so the deck does not seem to be in {self}, and its "
            f"stresses may be wrong by any factor. Give its units{f', such as {hint}' if hint else ''}."
        )
        return (CodedWarning("modulus-units", text, doubt=math.inf, place=str(model.path)),)

    def _fits(self, modulus: float) -> bool:
        return METALS[0] <= modulus * self.stress <= METALS[1]


def _unit(key: str, word: str, known: Mapping[str, float]) -> str:
    """The unit in any letter case, unless that leaves a doubt, as between mN and MN."""
    plain = _ALIASES.get(str(word).strip().lower(), str(word).strip())
    found = [plain] if plain in known else [name for name in known if name.lower() == plain.lower()]
    if len(found) != 1:
        raise InputError(f"{key} = {word!r} is not known; choose from {', '.join(known)}")
    return found[0]


def _scaled(read: Callable[[], Floats], factor: float) -> Floats:
    return read() * factor
