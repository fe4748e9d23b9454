"""The stress in one member while a vehicle crosses, or one on each of two tracks."""

from __future__ import annotations

import itertools
from dataclasses import replace
from functools import cached_property

import numpy as np

from femfatigue.errors import CodedWarning, InputError
from femfatigue.fatigue.curves import Curve
from femfatigue.fatigue.miner import damage_sum
from femfatigue.loading.cycles import Cycles
from femfatigue.loading.spectrum import Spectrum
from femfatigue.runtime.inputs import recording
from femfatigue.traffic.case import BridgeCase
from femfatigue.traffic.dynamics import dynamics
from femfatigue.traffic.influence import InfluenceLine
from femfatigue.traffic.lines import lateral_lines, lines_of
from femfatigue.traffic.member import Member
from femfatigue.traffic.passages import History, Lm71Range, lm71_range, passage
from femfatigue.traffic.services import (
    Service,
    fleet_of,
    refuse_other_trucks,
    services_of,
    traffic_warnings,
    unused_trains,
)

_USUAL_FAT = 80  # of a modelled detail, only to choose the worse of two loads


class Crossings:
    """Runs the trains of a case over one member, and remembers each run."""

    def __init__(self, case: BridgeCase, member: Member) -> None:
        self.case, self.member = case, member
        self.warnings: list[str] = []
        with recording() as read:
            fleet = fleet_of(case)
            lines, self.section, warnings = lines_of(case, member)
            self._lateral = lateral_lines(case, member, len(lines))
        self.warnings += read.warnings
        self.tables_read = read.tables
        self.services = [
            services_of(t, fleet, f"traffic.{number}") for number, t in enumerate(case.traffic, 1)
        ]
        """The trains of each period."""
        self.warnings += [*warnings, *unused_trains(case, fleet), *traffic_warnings(case, self.services)]
        refuse_other_trucks(case, self.services)
        shares = member.track_shares or (1.0,) * len(lines)
        self.road = all(service.train.road for period in self.services for service in period)
        """Whether all that runs is lorries."""
        _check_tracks(case, member, len(lines), len(shares), self.road)
        self.tracks = list(zip(itertools.cycle(lines), shares)) if lines else []
        """Each track's line of stress per kN on the member, and the share of an axle that is on it."""
        if len(shares) == 1 and any(traffic.track_factors for traffic in case.traffic):
            text = "track_factors are for two tracks; with one, only the first counts."
            self.warnings.append(CodedWarning("track-factors-unused", text))
        self._histories: dict[tuple[object, ...], History] = {}
        self._spectra: dict[tuple[object, ...], Spectrum] = {}

    def _harm(self, cycles: Cycles) -> tuple[float, float]:
        """Ranks two loads: by their damage to the member, and where there is none by Σ n S⁵."""
        options, shear = self.case.fatigue, self.member.effect == "shear"
        typed = self.case.category_of(self.member)
        stated = typed if typed is None or isinstance(typed, Curve) else options.design_code.stated(typed)
        fat = stated.fat if stated else _USUAL_FAT
        fat /= options.gamma_ff * options.gamma_mf
        damage = damage_sum(cycles, options.design_code.curve_of(fat, shear=shear))
        return damage, float(cycles.counts @ cycles.ranges**5)

    @cached_property
    def _lanes_run_backwards(self) -> list[bool]:
        """All lorries of a lane drive one way. Unless the case says which, it is the worse."""
        if given := self.case.bridge.lane_directions:
            return [direction == "backward" for direction in given]
        lorries = [service for services in self.services for service in services if service.train.road]

        def harm(track: int, backwards: bool) -> tuple[float, float]:
            parts = (self.history(s, track, backwards).spectrum().repeated(s.per_day) for s in lorries)
            return self._harm(Cycles.of(Spectrum.of(parts)))

        return [harm(track, True) > harm(track, False) for track in range(len(self.tracks))]

    def directions(self, service: Service, track: int) -> tuple[bool, ...]:
        """For each direction in which a service runs, whether it is backwards; trains run both ways."""
        return (self._lanes_run_backwards[track],) if service.train.road else (False, True)

    def dynamic_factor(self, speed_kmh: float | None) -> float:
        """1 + φ of a real train; 1 at a standstill."""
        bridge, lengths = self.case.bridge, self.member.lengths()
        if not speed_kmh or bridge.dynamic_factor == "none" or lengths is None:
            return 1.0
        quality, frequency = bridge.track_quality, self.member.frequency_hz
        return dynamics(
            bridge.dynamic_factor, lengths[1], speed_kmh, track_quality=quality, frequency_hz=frequency
        ).factor

    def share(self, track: int, speed_kmh: float | None) -> float:
        """The static share of an axle that the member carries, with the centrifugal force."""
        curve = self.member.centrifugal
        return self.tracks[track][1] + (curve.share(speed_kmh or 0.0) if curve else 0.0)

    def _factor(self, service: Service, track: int) -> float:
        dynamic = 1.0 if service.train.road else self.dynamic_factor(service.speed_kmh)
        return service.load_factor * dynamic * self.share(track, service.speed_kmh)

    def line(self, track: int, speed_kmh: float | None) -> InfluenceLine:
        """A track's line, with that of the centrifugal force if the member has one."""
        line, curve = self.tracks[track][0], self.member.centrifugal
        if not (curve and self._lateral and speed_kmh):
            return line
        return line.plus(self._lateral[track % len(self._lateral)].scaled(curve.ratio(speed_kmh)))

    def _key(self, service: Service, track: int) -> tuple[object, ...]:
        return service.train.name, track, service.speed_kmh if self._lateral else None

    def _static(self, service: Service, track: int, backwards: bool) -> History:
        if (key := (*self._key(service, track), backwards)) not in self._histories:
            train, sleepers = service.train, self.case.bridge.sleeper_spacing_m
            line = self.line(track, service.speed_kmh)
            line = line.spread(sleepers) if sleepers and not train.road else line
            self._histories[key] = passage(line, train, backwards=backwards)
        return self._histories[key]

    def history(self, service: Service, track: int, backwards: bool = False) -> History:
        """The stress during one passage, with every factor."""
        return self._static(service, track, backwards).scaled(self._factor(service, track))

    def single(self, service: Service, track: int) -> Spectrum:
        """The cycles of one passage, as the mean of its directions."""
        if (key := self._key(service, track)) not in self._spectra:
            runs = [self._static(service, track, way) for way in self.directions(service, track)]
            self._spectra[key] = Spectrum.of(run.spectrum() for run in runs).repeated(1 / len(runs))
        return self._spectra[key].scaled(self._factor(service, track))

    def _pair(self, first: Service, second: Service, *, meet: bool) -> Spectrum:
        """The cycles of a train on each track: in turn, or at once if they meet and that is worse."""
        key = (first.train.name, first.speed_kmh, second.train.name, second.speed_kmh, meet)
        if key not in self._spectra:
            ratio = second.speed_kmh / first.speed_kmh if first.speed_kmh and second.speed_kmh else 1.0
            one, other = (replace(service, load_factor=1.0) for service in (first, second))
            both = []
            for turn in (0, -1):
                near, far = self._paired_tracks
                mine = self.history(one, near, self.directions(one, near)[turn])
                theirs = self.history(other, far, self.directions(other, far)[-1 - turn])
                timings = [_in_turn(mine, theirs), *([mine.meeting(theirs, ratio)] if meet else [])]
                both.append(max(timings, key=lambda history: np.ptp(history.values)).spectrum())
            self._spectra[key] = Spectrum.of(both).repeated(0.5)
        return self._spectra[key].scaled(first.load_factor)

    @cached_property
    def _paired_tracks(self) -> tuple[int, int]:
        """The two tracks or lanes that together give the largest range."""
        values = [line.values * share for line, share in self.tracks]

        def ranges(pair: tuple[int, int]) -> tuple[float, float]:
            one, other = (values[track] for track in pair)
            return float(f"{np.ptp(np.append(one, other)):.6g}"), np.ptp(one) + np.ptp(other)

        return max(itertools.combinations(range(len(values)), 2), key=ranges)

    def _tracks_oppose(self) -> bool:
        """Whether one track gives the highest stress and the other the lowest."""
        values = [line.values * share for line, share in self.tracks]
        return bool(np.ptp(np.concatenate(values)) > (1 + 1e-6) * max(map(np.ptp, values)))

    def lm71(self, speed_kmh: float) -> tuple[Lm71Range, ...]:
        """LM71 on each track; in a curve, at a standstill or at that speed, whichever is worse."""
        speeds = (0.0, speed_kmh) if self.member.centrifugal else (0.0,)
        return tuple(
            max(
                (lm71_range(self.line(track, speed), self.share(track, speed)) for speed in speeds),
                key=lambda found: found.value,
            )
            for track in range(len(self.tracks))
        )


def _check_tracks(case: BridgeCase, member: Member, lines: int, shares: int, road: bool) -> None:
    name, directions = f"member {member.name!r}", len(case.bridge.lane_directions)
    if lines not in (0, 1, shares) or (shares > 2 and not road):
        raise InputError(
            f"{name}: its influence line has {lines} columns; give one or two tracks, or any number of "
            "lanes, and one of track_shares for each"
        )
    lists = {f"traffic.{n}.track_factors": len(t.track_factors or ()) for n, t in enumerate(case.traffic, 1)}
    for key, count in (lists | {"bridge.lane_directions": directions}).items():
        if 0 < count < shares:
            raise InputError(f"{key}: give one for each of the {shares} lanes of {name}")


def _in_turn(first: History, second: History) -> History:
    distances = np.append(first.distances_m, first.distances_m[-1] + second.distances_m)
    return History(distances, np.append(first.values, second.values))
