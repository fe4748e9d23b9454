"""Whether the material at a weld is the metal that the detail categories are for."""

from __future__ import annotations

import numpy as np

from femfatigue.errors import USUAL_DOUBT, CodedWarning
from femfatigue.fatigue.codes.options import CodeOptions
from femfatigue.fatigue.resistance import material_warnings
from femfatigue.fe.elements import Ints
from femfatigue.fe.imported.model import ImportedModel

_UNKNOWN = CodedWarning(
    "material-not-elastic",
    "the material at a weld is not plainly isotropic and elastic, as the stress methods assume.",
    doubt=USUAL_DOUBT,
)


def warnings_of_materials(model: ImportedModel, elements: Ints, options: CodeOptions) -> list[str]:
    """For the elements with these numbers. Each warning's place is the material's name."""
    if not model.materials:  # the file does not say, so the case's own material holds
        return []
    held = np.isin(model.cell_numbers, elements)
    found: list[str] = []
    for name in sorted({section.material or "" for section in model.sections if held[section.cells].any()}):
        material = model.materials.get(name)
        warnings = material_warnings(material.youngs_modulus, options) if material else [_UNKNOWN]
        found += [CodedWarning.of(warning).at(name) for warning in warnings]
    return found
