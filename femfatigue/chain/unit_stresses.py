"""The stress tensors of each unit load at a method's read-out points, from which any mix is read."""

from __future__ import annotations

import base64
import io
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from femfatigue import plugins
from femfatigue.chain.mix import Measure, Mix
from femfatigue.errors import InputError
from femfatigue.fe.elements import Floats
from femfatigue.fe.mesh import WeldLine
from femfatigue.fe.model import Solution
from femfatigue.readings import LineStations, Profile, Reading, Sample, TensorMethod, reading_of
from femfatigue.runtime.cache import digest


@dataclass(frozen=True, eq=False)
class UnitStresses:
    """What one method needs along one weld line. The ``sample``'s tensors are ``(loads, stations, k, 6)``."""

    method: str
    level: str
    loads: tuple[str, ...]
    line: LineStations
    sample: Sample

    @classmethod
    def of(cls, method: str, level: str, line: WeldLine, units: Mapping[str, Solution]) -> Self:
        """The tensors are kept in single precision, as a result stores them."""
        samples = [plugins.load("methods", method).sample(solution, line) for solution in units.values()]
        tensors = np.array([sample.tensors for sample in samples], dtype=np.float32)
        stations = LineStations(line.name, line.weld, line.points, line.position)
        return cls(method, level, tuple(units), stations, replace(samples[0], tensors=tensors))

    def measure(self, mix: Mix) -> Measure:
        """The method's stress under factors on the unit loads of ``mix``."""
        return lambda factors: self._profile(mix, factors).values.reshape(len(factors), -1)

    def reading(self, mix: Mix) -> Reading:
        """The largest range at each station."""
        _, factors, images = mix.largest(self.measure(mix))
        profile = self._profile(mix, factors[None])
        reading = reading_of(self.method, self._method.concept, self.level, self.line, profile)
        return reading.model_copy(update={"mirrored": list(mix.images)[images[reading.station]]})

    @property
    def _method(self) -> TensorMethod:
        method: TensorMethod = plugins.load("methods", self.method, key="a stored stress method")
        return method

    def _profile(self, mix: Mix, factors: Floats) -> Profile:
        units = self.sample.tensors[[self.loads.index(name) for name in mix.names]].astype(float)
        factors = np.broadcast_to(factors, (len(factors), units.shape[1], len(units)))
        tensors = np.einsum("msl,lskc->mskc", factors, units).reshape(-1, *units.shape[2:])
        points = np.tile(self.sample.points, (len(factors), 1, 1))
        return self._method.profile(replace(self.sample, tensors=tensors, points=points))


def pack(lines: Sequence[UnitStresses]) -> str:
    """A compressed ``.npz`` file in base64, which holds each distinct array once."""
    arrays: dict[str, Any] = {}

    def plain(value: Any) -> Any:
        if not isinstance(value, np.ndarray):
            return vars(value)
        arrays[name := digest(value)[:12]] = value
        return name

    index = json.dumps(lines, default=plain)
    np.savez_compressed(file := io.BytesIO(), index=np.array(index.encode()), **arrays)
    return base64.b64encode(file.getvalue()).decode()


def unpack(text: str) -> tuple[UnitStresses, ...]:
    """What :func:`pack` wrote."""
    try:
        arrays = dict(np.load(io.BytesIO(base64.b64decode(text)), allow_pickle=False))
        return tuple(_line(arrays, **entry) for entry in json.loads(arrays["index"].item()))
    except Exception as error:  # damage shows as errors of many kinds
        raise InputError(f"the result's unit_stresses are damaged ({error}); run its case again") from None


def _line(
    arrays: Mapping[str, Floats], method: str, level: str, loads: list[str], line: Any, sample: Any
) -> UnitStresses:
    stations = LineStations(line["name"], line["weld"], arrays[line["points"]], arrays[line["position"]])
    read = Sample(arrays[sample["tensors"]], arrays[sample["points"]], sample["rule"], tuple(sample["names"]))
    return UnitStresses(method, level, tuple(loads), stations, read)
