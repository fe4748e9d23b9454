"""A detail that is a weldment as a function of a few dimensions."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import ClassVar, Self

from pydantic import model_validator

from femfatigue.detail import Detail, Follows, Sketch, Volumes, WeldJoint
from femfatigue.fe.boundary import UnitLoad
from femfatigue.fe.elements import Floats
from femfatigue.fe.mesh import Mesh
from femfatigue.fe.options import ModelOptions

from .weldment import Weldment

__all__ = ["ParametricWeldment"]


class ParametricWeldment(Detail):
    """Its fields are the dimensions, and :meth:`weldment` builds the rest from them."""

    USER_BUILT: ClassVar[bool] = True

    @abstractmethod
    def weldment(self) -> Weldment:
        """The parts, welds, supports and unit loads."""

    @model_validator(mode="after")
    def _builds(self) -> Self:
        _built(self)
        return self

    def weld_joints(self) -> Mapping[str, WeldJoint]:
        return _built(self).weld_joints()

    def unit_loads(self) -> Mapping[str, UnitLoad]:
        return _built(self).unit_loads()

    def levels(self, options: ModelOptions) -> tuple[str, ...]:
        return _built(self).levels(options)

    def is_whole(self, level: str, options: ModelOptions) -> bool:
        return _built(self).is_whole(level, options)

    def follows(self, level: str) -> Follows:
        return _built(self).follows(level)

    def places(self, parent: Mesh, weld: str | None, ranges: Callable[[Floats], Floats]) -> Floats | None:
        return _built(self).places(parent, weld, ranges)

    def mesh(self, level: str, options: ModelOptions | None = None, focus: Floats | None = None) -> Mesh:
        return _built(self).mesh(level, options, focus)

    def sketches(self) -> tuple[Sketch, ...]:
        return _built(self).sketches()

    def volumes(self) -> Volumes:
        return _built(self).volumes()

    def cautions(self) -> tuple[str, ...]:
        return _built(self).cautions()


@lru_cache(maxsize=8)
def _built(detail: ParametricWeldment) -> Weldment:
    return detail.weldment()
