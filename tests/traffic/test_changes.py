"""A member that is treated, strengthened, corroded or measured."""

import pytest
import tomli_w
from pytest import approx

import femfatigue as ff
from femfatigue.cracks import CrackCase
from femfatigue.errors import InputError
from femfatigue.fatigue.joint import Joint
from femfatigue.fatigue.life import Stresses, assess
from femfatigue.postproc.report.arithmetic import life_blocks
from femfatigue.postproc.report.miner import calendar_sum
from femfatigue.traffic import BridgeCase, yearly_spectrum
from femfatigue.traffic.dynamics import dynamics

YEARLY = 20 * 365  # cycles of 100 MPa
BEAM = {"spans_m": 10, "section_modulus": 5e6}
PEENED = {"method": "hfmi", "yield_strength": 355, "year": 2020}


def tables(member, **more):
    return {
        "bridge": {"built": 1980, "year": 2020, "dynamic_factor": "none", "concept": "nominal"},
        "member": member,
        "traffic": {"mix": {"own": 20}},
        "train": {"name": "own", "positions_m": [0], "loads_kn": [200], "speed_kmh": 80},
        **more,
    }


def member(fatigue=None, **keys):
    return ff.assess_bridge(BridgeCase(**tables(BEAM | {"fat": 56} | keys, fatigue=fatigue or {}))).members[0]


def rate(stress, fat):
    return YEARLY / 2e6 * (stress / fat) ** 3


@pytest.mark.parametrize("rule", ["eurocode", "consistent", "sinking"])
def test_damage_before_a_change_stays(rule):
    changes = [{"year": 2000, "section_modulus": 4e6}, {"year": 2010, "fat": 100}]
    found = member({"rule": rule}, change=changes)
    now = 20 * rate(100, 56) + 10 * rate(125, 56) + 10 * rate(125, 100)
    assert found.timeline.damage == approx(now)
    assert found.timeline.remaining_years == approx((1 - now) / rate(125, 100))
    assert found.design_damage == approx(now + 60 * rate(125, 100))
    assert found.reserve_factor == approx(found.design_damage ** (-1 / 3))


def test_a_later_class_has_its_own_threshold():
    found = member({"code": "aashto"}, fat=160, section_modulus=15e6, change={"year": 2000, "fat": 40})
    assert found.timeline.damage == approx(20 * rate(100 / 3, 160) + 20 * rate(100 / 3, 40))


def test_a_treatment_has_its_year_under_a_spectrum_with_an_age():
    joint = Joint(
        kind="transverse-stiffener", thickness=12, attachment_thickness=8, attachment_length=19, throat=4
    )
    timed = {"block_days": 1, "age_years": 45, "year": 2025, "design_life_years": 100, "stress_ratio": 0.1}
    load = ff.Load(spectrum={"ranges": [100], "cycles": [20]}, **timed)
    options = ff.FatigueOptions(treatment=PEENED)
    lives, warnings = assess(joint, Stresses(100), load, options)
    life = next(one for one in (lives.nominal, *lives.nominal.others) if one.place == "toe")
    treated = YEARLY / life.curve.cycles(100, spectrum=True)
    assert life.damage == approx(40 * rate(100, 80) + 5 * treated)
    assert life.remaining_years == approx((1 - 40 * rate(100, 80)) / treated - 5)
    factor = life.reserve_factor
    assert 40 * rate(100 * factor, 80) + 60 * treated * factor**5 == approx(1, rel=1e-3)
    assert "Damage by the required year" in str(life_blocks(life, "life", 100, load, options))
    assert "treatment-from-new" not in [warning.code for warning in warnings]


def test_a_treatment_has_its_year_in_a_run(tmp_path):
    (path := tmp_path / "bridge.toml").write_text(tomli_w.dumps(tables(BEAM | {"fat": 80})))
    joint = Joint(
        kind="transverse-stiffener", thickness=12, attachment_thickness=8, attachment_length=19, throat=4
    )
    options = ff.FatigueOptions(treatment=PEENED)
    lives, warnings = assess(joint, Stresses(100), ff.Load(traffic=path, stress_ratio=0.1), options)
    life = next(one for one in (lives.nominal, *lives.nominal.others) if one.place == "toe")
    assert life.damage == approx(40 * rate(100, 80))
    assert life.remaining_years == approx((1 - life.damage) * life.curve.cycles(100, spectrum=True) / YEARLY)
    assert "treatment-from-new" not in [warning.code for warning in warnings]
    with pytest.raises(InputError, match="year needs a load with dates"):
        assess(joint, Stresses(100), ff.Load(nominal_stress=100, stress_ratio=0.1), options)


def test_each_member_has_its_own_detail():
    detail = {"type": "plate-stiffener", "plate_thickness": 20, "throat": 5, "root": "fused"}
    members = [BEAM | {"name": "usual"}, BEAM | {"name": "own", "detail": detail | {"plate_thickness": 12}}]
    more = {"detail": detail, "fatigue": {"treatment": PEENED}, "load": {"stress_ratio": 0.1}}
    result = ff.assess_bridge(BridgeCase(**tables(members, model={"quality": "draft"}, **more)))
    assert [one.case.detail.plate_thickness for one in (result.model, result.models["own"])] == [20, 12]
    assert [one.timeline.damage for one in result.members] == approx([40 * rate(100, 80)] * 2)
    assert result.to_dict()["models"]["own"]["life"]
    for one in result.members:  # the report's table adds up to the same
        life = one.concepts["nominal"]
        totals, _ = calendar_sum(one.periods, life.curve, None, {"required": 2080}, life.earlier)
        assert totals["required"] == approx(one.design_damage)


def test_a_record_calibrates_the_history():
    record = {"spectrum": {"ranges": [80], "cycles": [70]}, "block_days": 7, "trains": 70}
    beside, calibrated = member(measured=record), member(measured=record | {"calibrate": True})
    assert beside.comparison.stress_ratio == calibrated.comparison.stress_ratio == approx(0.8)
    assert (beside.timeline.damage, calibrated.timeline.damage) == approx(
        (40 * rate(100, 56), 40 * rate(80, 56))
    )
    case = BridgeCase(**tables(BEAM | {"fat": 56, "measured": record | {"calibrate": True}}))
    assert yearly_spectrum(case).max_range == approx(80)
    weak = record | {"calibrate": True, "spectrum": {"ranges": [20], "cycles": [70]}}
    assert member(measured=weak).verdict == "incomplete"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"year": 1970, "fat": 90}, "must come after built"),
        ({"year": 2000}, "give fat, or one of"),
        ({"year": 2000, "section_modulus": 5e3}, "check its unit"),
        ({"year": 2000, "area": 5e3}, "needs the member's own area"),
    ],
)
def test_bad_changes(change, words):
    with pytest.raises(InputError, match=words):
        member(change=change)


RECORD = {"spectrum": {"ranges": [100], "cycles": [140]}, "block_days": 7, "trains": 140, "calibrate": True}


@pytest.mark.parametrize(
    "speeds",
    [
        {"speed_kmh": 20},
        {"speed_kmh": 20, "to_speed_kmh": 0},
        {"peak": 11, "crawl_peak": 10, "to_speed_kmh": 80},
    ],
)
def test_a_record_that_bears_out_the_model_at_its_own_speed_changes_nothing(speeds):
    factor = 1.1 if "peak" in speeds else dynamics("uic", 10, 20).factor
    case = tables(BEAM | {"fat": 56, "measured": RECORD | speeds | {"factor": factor}})
    result = ff.assess_bridge(BridgeCase(**case), {"bridge.dynamic_factor": "uic"})
    assert result.members[0].comparison.stress_ratio == approx(1)


def test_the_trains_of_a_month_do_not_calibrate_a_week():
    found = member(fat=63, measured=RECORD | {"trains": 140 * 4})
    assert [item.code for item in found.unchecked] == ["calibration-count"]
    assert found.reserve_factor / (1 + found.warnings[0].doubt) == approx(member(fat=63).reserve_factor)
    assert "calibration-high" in member(measured=RECORD | {"factor": 2}).warning_codes


def test_a_record_is_of_the_member_at_its_date():
    change = {"year": 2020, "stress_factor": 0.5}
    with pytest.raises(InputError, match=r"give measured\.year"):
        member(measured=RECORD, change=change)
    ratios = [
        member(measured=RECORD | {"year": at}, change=change).comparison.stress_ratio for at in (2019, 2020)
    ]
    assert ratios == approx([1, 2])


def test_a_later_class_keeps_the_size_effect():
    found = member(
        fat=None, category={"detail": "butt-site", "thickness": 80}, change={"year": 2020, "fat": 112}
    )
    assert found.concepts["nominal"].fat == approx(112 * (25 / 80) ** 0.2)


def test_the_tail_of_a_distribution_does_not_yield(tmp_path):
    waves = {"weibull_shape": 1, "max_range": 300, "cycles": 1e8}
    case = {
        "bridge": {"built": 2000, "year": 2020},
        "member": {"fat": 90},
        "traffic": {"spectrum": waves, "block_days": 7300},
    }
    (path := tmp_path / "sea.toml").write_text(tomli_w.dumps(case))
    joint, options = Joint(kind="butt", thickness=12), ff.FatigueOptions(yield_strength=235)
    for load in (ff.Load(spectrum=waves), ff.Load(traffic=path)):
        assert load.max_range == approx(300)
        assert "range-above-yield" not in [
            warning.code for warning in assess(joint, Stresses(300), load, options)[1]
        ]
    crack = {"thickness": 20, "half_width": 100, "attachment_length": 25}
    own, borrowed = (
        ff.grow_crack(CrackCase(crack=crack, load=load)) for load in ({"spectrum": waves}, {"traffic": path})
    )
    assert own.cycles == approx(borrowed.cycles)


def test_calibration_does_not_hide_measured_ranges_above_the_threshold():
    record = RECORD | {"spectrum": {"ranges": [110, 70], "cycles": [50, 1350]}, "trains": 1400}
    keys = {"traffic": {"mix": {"own": 200}}, "fatigue": {"code": "aashto"}}
    (found,) = ff.assess_bridge(
        BridgeCase(**tables(BEAM | {"category": "C'", "measured": record}, **keys))
    ).members
    assert found.periods[0].spectrum.max_range < 82.7 and found.reserve_factor > 1  # below the threshold
    assert [item.code for item in found.unchecked] == ["measured-fails"]
