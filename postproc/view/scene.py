"""What there is to see, as plain data. Each module in ``subjects`` makes a :class:`Scene` of one thing."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from femfatigue.fe.elements import Floats, Ints
from femfatigue.fe.mesh import Mesh
from femfatigue.output.blocks import Answer

Style = Literal["peak", "read", "toe", "root", "support", "load", "cut", "set", "click", "unchecked"]


@dataclass(frozen=True, eq=False)
class ColourField:
    """Something to colour a part by. It is read when it is shown."""

    title: str
    unit: str
    read: Callable[[], Floats] | None
    """``(nodes,)`` or ``(nodes, k)``; NaN is drawn grey. None if it has only ``unaveraged`` values."""
    measure: Callable[[Floats, Floats], Floats] | None = None
    """From interpolated values ``(n, k)`` and their places ``(n, 3)`` to the ``(n,)`` numbers to show."""
    unaveraged: Callable[[], Floats] | None = None
    """The values at each node of each cell, through the blocks in turn."""
    points: Floats | None = None
    """If given, ``read`` gives the values at these points, which are drawn as beads on a grey model."""
    odd: str = ""
    """The axes whose mirror changes its sign, such as ``"xy"`` for that shear stress."""
    life: bool = False
    """On a logarithmic scale, on which the least value is the brightest."""
    least_is_worst: bool = False
    """The same on a linear scale."""
    limits: tuple[float, float] | None = None
    allowed: float | None = None
    """Values beyond it fail, and are red."""
    note: str = ""
    about: Callable[[int], tuple[str, str]] | None = None
    """For a click on one of ``points``: its label, and what else to print."""


@dataclass(frozen=True, eq=False)
class SceneFrame:
    """The fields of one load case, increment or mode; the first is shown first."""

    fields: Mapping[str, ColourField] = field(default_factory=dict)
    displacement: Callable[[], Floats] | None = None
    name: str = ""


@dataclass(frozen=True, eq=False)
class Mark:
    """A label with the points, line or arrows that it names."""

    text: str
    points: Floats
    """``(n, 3)``. The label points to the first of them that is in sight."""
    style: Style = "peak"
    shape: Literal["none", "dots", "line", "arrows", "cones"] = "none"
    vectors: Floats | None = None
    """``(n, 3)`` for arrows and cones; the longest has the length 1."""
    lean: Floats | None = None
    """The direction in which the label hides least."""


@dataclass(frozen=True, eq=False)
class Spot:
    """A place to fly to. The clip plane runs through it, at right angles to the weld."""

    point: Floats
    across: Floats
    normal: Floats
    size: float
    """The height of the view, mm."""
    marks: tuple[Mark, ...] = ()
    """Drawn while this is the part's spot: the one in focus, or else its first."""
    clip: bool = True
    governs: bool = False
    """Whether a life was worked out from the stress there."""


@dataclass(frozen=True, eq=False)
class ScenePart:
    """One mesh with its results. Its node sets ``fix_x``, ``load``, ``cut`` and its weld lines are drawn."""

    mesh: Mesh
    frames: tuple[SceneFrame, ...] = (SceneFrame(),)
    marks: tuple[Mark, ...] = ()
    spots: Mapping[str, Spot] = field(default_factory=dict)
    note: str = ""
    label_extreme: bool = False
    """Label the field's worst value, for a part that has no readings to say where that counts."""
    plates: Mapping[str, Ints] = field(default_factory=dict)
    """The cells of each plate, which has its own tint where no field is painted."""
    symmetric: bool = True
    """Whether its mirror images have the same stresses, so that they may be drawn."""


@dataclass(frozen=True, eq=False)
class Variants:
    """Those of a sweep that have a result."""

    labels: tuple[str, ...]
    scene: Callable[[str], Scene]
    has_fields: Callable[[str], bool]
    """Whether a variant's scene can be had without solving."""


@dataclass(frozen=True, eq=False)
class Scene:
    """Parts by name. One with the node set ``cut`` lies inside the one before."""

    title: str
    parts: Mapping[str, ScenePart]
    warnings: tuple[str, ...] = ()
    answer: Answer | None = None
    """The verdict, if something was judged."""
    opening: tuple[str, str | None] | None = None
    """The part and the spot that are shown first, or no spot for the whole part; else the last part."""
    variants: Variants | None = None
    label: str = ""
    """Which of the ``variants`` it is."""
