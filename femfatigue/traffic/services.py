"""Which trains run in a period, how often and how fast."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from femfatigue.errors import USUAL_DOUBT, CodedWarning, InputError
from femfatigue.loading.plausible import DAYS_PER_YEAR
from femfatigue.spec import suggest
from femfatigue.traffic.case import BridgeCase, Traffic
from femfatigue.traffic.catalogue import MIXES, standard_trains
from femfatigue.traffic.train_table import read_trains
from femfatigue.traffic.trains import Train

_KN_PER_TONNE = 10.0  # as EN 1991-2 reckons its mixes
_RESONANCE_KMH = 200
_HEAVIEST_AXLE_TONNES = 40  # on heavy-haul lines and under cranes; as kN it is less than an empty wagon's
_FEW_LORRIES = 5000  # a year; a tenth of the quietest road of EN 1991-2


@dataclass(frozen=True)
class Service:
    """A train as it runs in one period."""

    train: Train
    per_day: float
    speed_kmh: float | None
    load_factor: float

    @property
    def tonnes_per_day(self) -> float:
        """The weight that it carries over one track."""
        return self.per_day * self.train.weight_kn * self.load_factor / _KN_PER_TONNE


def fleet_of(case: BridgeCase) -> dict[str, Train]:
    """The built-in trains and the case's own, by name."""
    own = [
        *case.train,
        *(
            read_trains(case.bridge.trains, decimal=case.bridge.decimal, columns=case.bridge.columns)
            if case.bridge.trains
            else ()
        ),
    ]
    fleet = dict(standard_trains())
    for train in own:
        if fleet.setdefault(train.name, train) is not train:
            raise InputError(
                f"there are two trains named {train.name!r}, built-in ones included; rename yours"
            )
    return fleet


def services_of(traffic: Traffic, fleet: Mapping[str, Train], key: str) -> tuple[Service, ...]:
    """The trains of the ``[[traffic]]`` table that messages call ``key``."""
    mix = MIXES[traffic.mix] if isinstance(traffic.mix, str) else traffic.mix or {}
    services = []
    for name, per_day in mix.items():
        if name not in fleet:
            raise InputError(f"{key}.mix: there is no train {name!r}; {suggest(name, fleet)}")
        speed = fleet[name].speed_kmh
        if speed is not None and traffic.speed_kmh is not None:
            speed = min(speed, traffic.speed_kmh)
        services.append(Service(fleet[name], per_day, speed, traffic.load_factor))
    count, tonnes = sum(s.per_day for s in services), sum(s.tonnes_per_day for s in services)
    scale = 1.0
    if traffic.trains_per_day is not None:
        scale = traffic.trains_per_day / count
    elif traffic.lorries_per_year is not None:
        scale = traffic.lorries_per_year / DAYS_PER_YEAR / count
    elif traffic.million_tonnes_per_year is not None:
        scale = traffic.million_tonnes_per_year * 1e6 / DAYS_PER_YEAR / tonnes
    return tuple(replace(s, per_day=s.per_day * scale) for s in services if s.per_day * scale > 0)


def traffic_warnings(case: BridgeCase, services: Sequence[Sequence[Service]]) -> Iterator[CodedWarning]:
    """What looks like a slip in the volumes or in the case's own trains, and what no factor covers."""
    for number, traffic in enumerate(case.traffic, 1):
        if 0 < (traffic.lorries_per_year or 0) < _FEW_LORRIES:
            text = f"traffic.{number}.lorries_per_year is very low; is it per day, or in thousands?"
            yield CodedWarning("few-lorries", text, "unsafe")
    own = [s for period in services for s in period if s.train.name not in standard_trains()]
    # Cars beside lorries of the same source are no slip.
    has_lorry = any(s.train.road and max(s.train.loads_kn) > _HEAVIEST_AXLE_TONNES for s in own)
    for service in own:
        train = service.train
        if max(train.loads_kn) <= _HEAVIEST_AXLE_TONNES and not (train.road and has_lorry):
            text = f"No axle is over {_HEAVIEST_AXLE_TONNES} kN; if the loads are in tonnes, give them in kN."
            yield CodedWarning("axles-in-tonnes", text, doubt=_KN_PER_TONNE - 1).at(f"Train {train.name!r}")
        if (service.speed_kmh or 0) > _RESONANCE_KMH:
            text = (
                f"It runs above {_RESONANCE_KMH} km/h, where the dynamic factors do not cover resonance; "
                "a dynamic analysis is needed."
            )
            yield CodedWarning("resonance", text, "unsafe").at(f"Train {train.name!r}")


def refuse_other_trucks(case: BridgeCase, services: Sequence[Sequence[Service]]) -> None:
    """A code's load factors for its design truck would lower the stress of any other vehicle."""
    others = (s.train for period in services for s in period)
    train = next((one for one in others if not one.road or one.name in standard_trains()), None)
    if train and case.fatigue.fatigue_truck:
        raise InputError(
            f"fatigue.fatigue_truck: {train.name!r} is not the code's design truck; leave the key out, or "
            "give that truck, with its impact, as a [[train]] with road = true"
        )


def unused_trains(case: BridgeCase, fleet: Mapping[str, Train]) -> Iterator[CodedWarning]:
    """Name the trains of the case's table that are in no mix."""
    named = {name for traffic in case.traffic if isinstance(traffic.mix, Mapping) for name in traffic.mix}
    known = named | set(standard_trains()) | {train.name for train in case.train}
    if unused := [name for name in fleet if name not in known]:
        shown = ", ".join(unused[:5]) + f" and {len(unused) - 5} more" * (len(unused) > 5)
        yield CodedWarning(
            "train-unused", f"No mix holds {shown}; add each to a mix, with 0 if it does not run."
        )


def flm3_warnings(case: BridgeCase) -> Iterator[CodedWarning]:
    """For wherever the lorry of the λ method goes into a sum of damage."""
    if any(t.mix == "flm3" or (isinstance(t.mix, Mapping) and t.mix.get("flm3")) for t in case.traffic):
        text = (
            "The lorry flm3 is made for the λ method of EN 1993-2, but is summed here like a real one, which "
            'can err either way. Take an flm4 mix, or `femfatigue bridge` with mix = "flm3" in every period.'
        )
        yield CodedWarning("flm3-by-miner", text, "unsafe", 2 * USUAL_DOUBT)
