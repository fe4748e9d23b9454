"""What the chain asks of a welded detail."""

from __future__ import annotations

import os
from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, ClassVar, Self, get_args

from femfatigue.errors import CodedWarning, InputError
from femfatigue.fatigue.joint import CONCEPTS, Concept, Joint
from femfatigue.fe.boundary import UnitLoad
from femfatigue.fe.elements import Floats
from femfatigue.fe.mesh import Mesh
from femfatigue.fe.options import ModelOptions
from femfatigue.load import LoadKind, Section
from femfatigue.spec import Spec

Point = tuple[float, float]

METRE = 1000.0
"""The length of a member whose steel is counted, where its detail gives none."""


@dataclass(frozen=True)
class Dimension:
    """A dimension line between two points, drawn ``offset`` to the left of the way from start to end."""

    label: str
    start: Point
    end: Point
    offset: float


@dataclass(frozen=True)
class Sketch:
    """One view of a detail, in mm: closed outlines of its plates and welds, and their dimensions."""

    title: str
    plates: tuple[tuple[Point, ...], ...]
    welds: tuple[tuple[Point, ...], ...] = ()
    dimensions: tuple[Dimension, ...] = ()


@dataclass(frozen=True)
class NominalStress:
    """At a weld under one unit load, in MPa: across the weld, along it, and in shear."""

    normal: float = 0.0
    along: float = 0.0
    shear: float = 0.0


@dataclass(frozen=True)
class WeldJoint:
    """One weld of a detail: its joint, and its nominal stress by the name of each unit load that gives any.

    It is unchecked if it gets no life by one of its ``concepts`` that decides.
    """

    joint: Joint
    nominal: Mapping[str, NominalStress]
    concepts: tuple[Concept, ...] = CONCEPTS
    elsewhere: tuple[Mapping[str, NominalStress], ...] = ()
    """As ``nominal``, at further points of the weld; the worst counts."""
    ends: tuple[Mapping[str, NominalStress], ...] = ()
    """The same where it ends in a web, whose principal stress the codes set against its category."""
    partly_seen: Mapping[Concept, tuple[str, ...]] = field(default_factory=dict)
    """The unit loads that a concept does not see at every place of the weld, as the notch concept does."""
    placed: tuple[str, ...] = ()
    """The keys of stresses that it must have, and that are read only at :meth:`Detail.places`."""
    through_throat: tuple[str, ...] = ()
    """The unit loads that it carries with no nominal stress, so that only a notch stress checks its root."""
    notch_cautions: tuple[CodedWarning, ...] = ()
    """Warnings whose doubt counts against its notch stresses alone."""


@dataclass(frozen=True)
class Volumes:
    """In mm³: all the ``steel``, welds included, and the ``weld`` metal alone, in beads and grooves."""

    steel: float
    weld: float


@dataclass(frozen=True)
class Follows:
    """The ``level`` that drives a submodel, and the ``weld`` on which its focus lies.

    By default they are the level before, and the weld that governs there.
    """

    level: str | None = None
    weld: str | None = None


class Detail(Spec):
    """The ``[detail]`` table. Subclasses register in the entry-point group ``femfatigue.details``.

    Their fields are the dimensions; a validator refuses dimensions that clash. A detail with one weld
    under tension and bending gives ``joint``, ``section`` and ``traction``. Any other gives ``weld_joints``
    and ``unit_loads``.
    """

    type: ClassVar[str]
    """The name of its entry point, which case files give as ``type``."""

    WELD: ClassVar[str] = "weld"
    """The name of its weld in a result, if it has only one."""

    OTHER_FACE: ClassVar[str] = "the plate's middle plane"
    """The plane of symmetry of a section that is welded on both faces."""

    USER_BUILT: ClassVar[bool] = False
    """The user places its parts, supports and loads, so a view before the solve opens on the whole."""

    NEEDED_FOR: ClassVar[Mapping[str, str]] = {}
    """The remedy for each unit load that it has only with other keys."""

    def joint(self) -> Joint:
        """What the codes need to know to choose its categories; of several welds, the first one's."""
        if type(self).weld_joints is Detail.weld_joints:
            raise InputError(f"the detail {type(self).__name__} defines neither joint() nor weld_joints()")
        return next(iter(self.weld_joints().values())).joint

    def section(self) -> Section:
        """The cross-section that turns forces into nominal stress."""
        raise InputError(
            f"load: a {self.type} has no section for a nominal stress, forces or a spectrum; give its unit "
            "loads by name, as load.ranges, load.group, load.combinations or load.series, or as "
            "load.per_mpa beside a spectrum"
        )

    def weld_joints(self) -> Mapping[str, WeldJoint]:
        """Its welds by name. Where there are several, each weld line names its own as ``weld``."""
        return {self.WELD: WeldJoint(self.joint(), dict.fromkeys(get_args(LoadKind), NominalStress(1.0)))}

    def welds_left_out(self) -> Mapping[str, WeldJoint]:
        """Those that only ``welds = "all"`` assesses, for a warning where the load gives them more stress."""
        return {}

    def unit_loads(self) -> Mapping[str, UnitLoad]:
        """Its unit loads by name, the usual one first, each with its supports."""
        section = self.section()
        reversed_by = {"bending": frozenset([self.OTHER_FACE] * section.two_faced)}
        return {
            kind: UnitLoad({"load": partial(self.traction, kind)}, None, reversed_by.get(kind, frozenset()))
            for kind in (section.default_kind, *get_args(LoadKind))
        }

    @property
    def feels_shear(self) -> bool:
        """Whether traffic must bring the unit load ``shear_force`` along with ``bending``."""
        return False

    def follows(self, level: str) -> Follows:
        """What a submodel follows."""
        return Follows()

    def places(self, parent: Mesh, weld: str | None, ranges: Callable[[Floats], Floats]) -> Floats | None:
        """Its own choice of a ``focus``, one point or ``(n, 3)``, in place of the worst hot spot.

        ``ranges`` gives the load's largest range of principal stress at points ``(..., 3)`` of ``parent``.
        """
        return None

    def is_whole(self, level: str, options: ModelOptions) -> bool:
        """Whether a level has no cut faces and uses no focus, so that it can be solved beside the others."""
        return False

    def measured_errors(self, options: ModelOptions) -> Mapping[str, float]:
        """By a stress's key, the largest share by which trials at this quality missed the true value."""
        return {}

    @abstractmethod
    def levels(self, options: ModelOptions) -> tuple[str, ...]:
        """The names of its meshes, in the order of solving; one with a ``cut`` follows the one before."""

    @abstractmethod
    def mesh(self, level: str, options: ModelOptions | None = None, focus: Floats | None = None) -> Mesh:
        """The mesh of a level. ``focus`` is the point where the level before found the toe to be worst."""

    def traction(self, kind: LoadKind, points: Floats) -> Floats:
        """Tractions ``(n, 3)`` at points ``(n, 3)`` of the face ``load``, for a nominal stress of 1 MPa."""
        raise InputError(f"the detail {type(self).__name__} defines neither traction() nor unit_loads()")

    @staticmethod
    def anchored(table: Mapping[str, Any], folder: str | os.PathLike[str]) -> Mapping[str, Any]:
        """The table as read from a file in ``folder``, with any files that it names looked for there."""
        return table

    @classmethod
    def example(cls) -> Self:
        """What ``femfatigue new`` prints. A detail whose fields lack defaults gives its own."""
        return cls()

    def sketches(self) -> tuple[Sketch, ...]:
        """Dimensioned views for the report."""
        return ()

    def volumes(self) -> Volumes:
        """What sizing minimises: by default a metre of its section, and of a 45° fillet for each weld."""
        try:
            area = self.section().area
        except InputError:
            raise InputError(f"the detail {self.type} defines neither section() nor volumes()") from None
        weld = METRE * sum((one.joint.throat or 0) ** 2 for one in self.weld_joints().values())
        return Volumes(METRE * area + weld, weld)

    def cautions(self) -> tuple[str, ...]:
        """Warnings about these dimensions, which go into every result."""
        return ()

    def dimensions(self) -> dict[str, Any]:
        """Every value in force, with those worked out whose default follows from the others."""
        return self.model_dump(mode="json")
