"""A strain record beside the computed traffic of its days, and the factor that makes them equal."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from femfatigue.errors import USUAL_DOUBT, CodedWarning, InputError
from femfatigue.loading.cycles import check_spectrum
from femfatigue.loading.plausible import DAYS_PER_YEAR
from femfatigue.loading.spectrum import Spectrum
from femfatigue.traffic.case import BridgeCase
from femfatigue.traffic.member import Member
from femfatigue.traffic.member_tables import Measured
from femfatigue.traffic.member_traffic import MemberTraffic

_SLOPE = 5  # as in the λ method; it leaves a gauge's noise without weight
_LEAST_RATIO, _MOST_RATIO = 0.5, 1.5
_FEWEST, _MOST = 0.2, 1.5  # of the case's traffic, as counted during a record


def traffic_on(case: BridgeCase, member: Member) -> MemberTraffic:
    """The traffic on a member, calibrated if its record is to do that."""
    traffic, record = MemberTraffic.of(case, member), member.measured
    if record is None or not record.calibrate:
        return traffic
    ratio = stress_ratio(*alike(traffic, record, recorded(traffic, record)))
    if ratio is None or case.traffic[case.period_at(_date(case, record))].mix is None or case.by_road_lambda:
        raise InputError(
            f"member {member.name!r}: measured.calibrate needs a mix of real trains or lorries in the year "
            "of the record"
        )
    traffic.calibration = ratio
    traffic.warnings += _warnings(traffic, record, ratio)
    return traffic


def _warnings(traffic: MemberTraffic, record: Measured, ratio: float) -> Iterator[CodedWarning]:
    text = f"The record has {ratio:.2f} of the computed stress; check the gauge's place and unit."
    if ratio < _LEAST_RATIO:
        yield CodedWarning("calibration-low", text, doubt=1 / ratio - 1)
    elif ratio > _MOST_RATIO:
        yield CodedWarning("calibration-high", text)
    elif ratio < 1 and not (record.tonnes or record.trains):
        text = "The record lowers the stress, but its days may have been quiet; give its tonnes or trains."
        yield CodedWarning("calibration-uncounted", text, doubt=min(1 / ratio - 1, USUAL_DOUBT))
    counted, usual = (
        count_factors(traffic, one) for one in (record, record.replace(tonnes=None, trains=None))
    )
    times = max((real / own for real, own in zip(counted, usual, strict=True) if own), default=1.0)
    if not _FEWEST <= times <= _MOST:
        key = "tonnes" if record.tonnes else "trains"
        text = (
            f"measured.{key} is {times:.3g} times what the case's traffic has in {record.block_days:g} days. "
            f"Give the {key} of those days alone, written out; if they are right, correct the traffic."
        )
        yield CodedWarning("calibration-count", text, doubt=max(times ** (1 / _SLOPE) - 1, 0))


def _date(case: BridgeCase, record: Measured) -> float:
    return record.year or case.bridge.year


def recorded(traffic: MemberTraffic, record: Measured) -> Spectrum:
    """The record's spectrum as it was measured."""
    spectrum, warnings = record.read()
    check_spectrum(spectrum, f"the measured record of the member {traffic.member.name!r}")
    traffic.warnings += warnings
    return spectrum


def computed_for(traffic: MemberTraffic, record: Measured) -> Spectrum:
    """The computed spectrum of the record's days and trains, not calibrated."""
    year, days = _date(traffic.case, record), record.block_days or 1.0
    block = traffic.spectrum(traffic.case.period_at(year), count_factors(traffic, record))
    return block.repeated(days / DAYS_PER_YEAR).scaled(traffic.stress_factor(year) / traffic.calibration)


def alike(traffic: MemberTraffic, record: Measured, measured: Spectrum) -> tuple[Spectrum, Spectrum]:
    """The measured and the computed spectrum, with the trains at the record's own speed.

    If only a test train tells of that, both are taken at a crawl.
    """
    speed, case = record.speed_kmh, traffic.case
    if speed is None and record.peak and record.crawl_peak:
        speed, measured = 0.0, measured.scaled(record.crawl_peak / record.peak)
    if speed is not None:
        periods = tuple(period.model_copy(update={"speed_kmh": speed}) for period in case.traffic)
        traffic = MemberTraffic(case.model_copy(update={"traffic": periods}), traffic.member)
    return measured, computed_for(traffic, record)


def stress_ratio(measured: Spectrum, computed: Spectrum) -> float | None:
    """The factor on the computed ranges that gives them the measured Σ n S⁵; None if there are none."""
    real, model = (float(one.cycles @ one.ranges**_SLOPE) for one in (measured, computed))
    return (real / model) ** (1 / _SLOPE) if model else None


def speed_factor(traffic: MemberTraffic, record: Measured) -> float:
    """What converts the measured ranges to ``to_speed_kmh``."""
    if record.to_speed_kmh is None:
        return 1.0
    if not traffic.tracks:
        raise InputError(f"member {traffic.member.name!r}: to_speed_kmh needs spans_m or an influence_line")

    def effect(speed: float) -> float:
        shares = (
            abs(traffic.share(track, speed))
            * np.ptp(traffic.line(track, speed).values)
            / (np.ptp(line.values) or 1)
            for track, (line, _) in enumerate(traffic.tracks)
        )
        return traffic.dynamic_factor(speed) * float(sum(shares))

    # A test train at two speeds measures what the model would otherwise have to say.
    recorded = (
        effect(0) * record.peak / record.crawl_peak
        if record.peak and record.crawl_peak
        else effect(record.speed_kmh or 0)
    )
    return effect(record.to_speed_kmh) / recorded


def count_factors(traffic: MemberTraffic, record: Measured) -> tuple[float, ...]:
    """What converts the case's traffic on each track to that counted during the record."""
    year, days = _date(traffic.case, record), record.block_days or 1.0
    index = traffic.case.period_at(year)
    counted, services = record.tonnes or record.trains, traffic.services[index]
    if counted is None or not services:
        return tuple(volume * traffic.growth(year) for volume in traffic.volumes(index))
    if len(counted) != len(traffic.tracks):
        raise InputError(
            f"member {traffic.member.name!r}: measured.{'tonnes' if record.tonnes else 'trains'} needs "
            f"one number for each of its {len(traffic.tracks)} tracks"
        )
    per_day = sum(service.tonnes_per_day if record.tonnes else service.per_day for service in services)
    return tuple(real / (per_day * days) for real in counted)
