import json
import math
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from femfatigue.errors import InputError
from femfatigue.fatigue.codes import Value, design_code
from femfatigue.fatigue.factors.thickness import thickness_factor
from femfatigue.fatigue.joint import FatClass, Joint
from femfatigue.fatigue.life import Lives, Stresses, assess
from femfatigue.fatigue.options import FatigueOptions
from femfatigue.load import Load


def stiffener(t, t_st, a):
    length = t_st + 2 * math.sqrt(2) * a
    return Joint(
        kind="transverse-stiffener",
        thickness=t,
        attachment_thickness=t_st,
        attachment_length=length,
        throat=a,
    )


KUGLER = {1: (12, 8, 4), 2: (12, 12, 6), 3: (24, 8, 4), 5: (24, 16, 8), 7: (40, 8, 4), 10: (40, 20, 10)}
V1 = stiffener(*KUGLER[1])
CRUCIFORM = replace(stiffener(12, 12, 5), kind="cruciform")
HOT_SPOT = {"linear_fine": 87.0, "linear_coarse": 86.0, "haibach": 88.2}
NOTCH = {"toe": 178.0, "root": 120.0, "toe_von_mises": 160.0, "root_von_mises": 105.0}


def run(joint=V1, nominal=80, hot_spot=HOT_SPOT, notch=NOTCH, cycles=None, **options):
    load = Load(nominal_stress=nominal, cycles=cycles)
    lives, warnings = assess(joint, Stresses(nominal, hot_spot, notch), load, FatigueOptions(**options))
    return lives, "\n".join(warnings)


@pytest.mark.parametrize(
    ("rule", "row"),
    {
        "gurney": [1.23, 1.16, 1.03, 1.23, 0.98],
        "hobbacher": [1.25, 1.18, 1.01, 0.87, 0.87],
        "niemi": [1.00, 1.25, 1.00, 1.00, 1.00],
        "eurocode": [1, 1, 1, 0.91, 0.91],
        "lotsberg": [1.25, 1.25, 1.01, 0.98, 0.87],
        "kugler": [1.11, 1.04, 0.87, 0.87, 0.75],
    }.items(),
)
def test_kuglers_thickness_factors(rule, row):
    factors = [thickness_factor(stiffener(*KUGLER[v]), rule, Value(0.3, "")).value for v in (1, 2, 5, 7, 10)]
    assert factors == pytest.approx(row, abs=0.005)


@pytest.mark.parametrize(
    ("variant", "classes"),
    {1: (71, 90), 2: (71, 90), 3: (80, 90), 5: (71, 90), 7: (69, 78), 10: (62, 69)}.items(),
)
def test_kuglers_resulting_classes(variant, classes):
    lives, _ = run(stiffener(*KUGLER[variant]), iiw_reading="kugler")
    assert (round(lives.nominal.fat), round(lives.hot_spot.fat)) == classes


@pytest.mark.parametrize(
    ("options", "thousands"),
    [({"code": "eurocode"}, (1046, 1098, 1544)), ({"iiw_reading": "kugler"}, (731, 800, 1544))],
)
def test_kuglers_lives_of_fishers_girder(options, thousands):
    hot_spot, notch = {"linear_fine": 1.23 * 99.3}, {"toe": 2.47 * 99.3}
    lives, _ = run(stiffener(9.8, 7.4, 6.35), 99.3, hot_spot, notch, **options)
    assert [life.cycles / 1000 for _, life in lives] == pytest.approx(thousands, abs=0.6)


def test_defaults_follow_the_guideline_and_give_no_bonus():
    lives, warnings = run()
    assert [life.fat for _, life in lives] == [80, 100, 225]
    assert (lives.nominal.cycles, lives.utilisation, warnings) == (pytest.approx(2e6), None, "")
    assert [life.fat for _, life in run(stiffener(12, 14, 6))[0]] == [71, 90, 225]
    assert run(thickness_cap=1.1)[0].nominal.fat == pytest.approx(88)


def test_a_long_attachment_is_not_charged_twice_for_its_length():
    joint = Joint(kind="longitudinal-stiffener", thickness=12, attachment_length=200, throat=5)
    assert run(joint)[0].nominal.fat == 63


def test_kuglers_size_rule_starts_from_fat_100():
    assert run(stiffener(*KUGLER[10]), thickness_rule="kugler")[0].hot_spot.fat == pytest.approx(
        75.5, abs=0.1
    )


@pytest.mark.parametrize(
    ("kind", "dimensions", "iiw", "eurocode"),
    [
        ("transverse-stiffener", {"attachment_length": 60}, (80, 100), (71, 100)),
        ("transverse-stiffener", {"attachment_length": 90}, (80, 100), (63, 100)),
        ("cruciform", {"attachment_length": 26}, (63, 90), (80, 90)),
        ("cruciform", {"attachment_length": 26, "fused": True, "throat": 2}, (71, 100), (80, 100)),
        ("cruciform", {"attachment_length": 250}, (63, 90), (56, 90)),
        ("cruciform", {"attachment_length": 250, "thickness": 25}, (63, 80), (50, 90)),
        ("cruciform", {"attachment_length": 350, "thickness": 60, "throat": 20}, (63, 90), (40, 90)),
        ("butt", {"throat": None}, (80, 100), (80, 100)),
        ("butt", {"butt_weld": "flush"}, (112, 100), (112, 112)),
        ("longitudinal-stiffener", {"attachment_length": 120}, (71, 100), (56, 100)),
        ("cover-plate", {}, (56, 100), (56, 100)),
        ("cover-plate", {"attachment_thickness": 20}, (45, 100), (50, 100)),
        ("edge-attachment", {"attachment_length": 100}, (50, 100), (40, 100)),
        ("edge-attachment", {"attachment_length": 200}, (45, 90), (40, 90)),
    ],
)
def test_nominal_and_hot_spot_classes(kind, dimensions, iiw, eurocode):
    joint = Joint(kind=kind, **{"thickness": 12, "attachment_thickness": 8, "throat": 5} | dimensions)
    for code, expected in (("iiw", iiw), ("eurocode", eurocode)):
        assert (
            tuple(
                design_code(code).categorised(joint, concept, "toe").fat
                for concept in ("nominal", "hot_spot")
            )
            == expected
        )


def test_the_root_of_a_cruciform_is_checked_in_its_throat():
    lives, warnings = run(CRUCIFORM, notch={"toe": 365.6, "root": 445.6})
    assert (lives.nominal.place, lives.notch.place) == ("root", "root")
    assert lives.nominal.cycles == pytest.approx(2e6 * (36 / (80 * 12 / 10)) ** 3)
    assert [other.fat for other in lives.nominal.others] == [63]
    assert "sees only the toe" in warnings
    assert run(replace(CRUCIFORM, penetration=3))[0].nominal.design_stress == pytest.approx(67.4, abs=0.05)
    assert run(replace(CRUCIFORM, fused=True))[0].nominal.others == ()


def test_a_root_that_might_govern_is_not_passed_over():
    assert "root may govern" in run(CRUCIFORM, notch={"toe": 300, "root": None})[1]
    assert "root may govern" not in run(replace(CRUCIFORM, fused=True), notch={"toe": 200})[1]
    assert run(notch={"toe": 178})[1] == ""
    assert "from its root" in run(Joint(kind="butt", thickness=12, butt_weld="one-sided"))[1]


def test_a_mild_notch_is_raised_to_its_floor():
    life = run(notch={"toe": 120})[0].notch
    assert (life.stress, life.design_stress) == (120, pytest.approx(1.6 * 87))
    assert "floor for mild notches was not checked" in run(hot_spot={})[1]


def test_notch_classes_go_with_their_stress_and_radius():
    life = run(notch_stress="von_mises")[0].notch
    assert (life.fat, life.stress) == (200, 160)
    assert run(replace(stiffener(2, 2, 2), notch_radius=0.05), notch={"toe": 500})[0].notch.fat == 630
    assert "0.05 mm for thinner sheet" in run(stiffener(3, 3, 3))[1]


@pytest.mark.parametrize("shape", [{"notch_radius": 8.8}, {"real_toe": True}])
def test_a_real_toe_has_no_class_until_one_is_given(shape):
    lives, warnings = run(replace(V1, **shape))
    assert lives.notch is None
    assert "fatigue.notch" in warnings
    options = FatigueOptions(notch=200)
    life = assess(
        replace(V1, **shape), Stresses(80, HOT_SPOT, {"toe": 113}), Load(nominal_stress=80), options
    )[0].notch
    assert (life.fat, life.design_stress) == (200, 113)


@pytest.mark.parametrize(("own", "root"), [(300, 225), (200, 200)])
def test_a_notch_curve_of_ones_own_never_strengthens_the_root(own, root):
    life = assess(V1, Stresses(80, HOT_SPOT, NOTCH), Load(nominal_stress=80), FatigueOptions(notch=own))[
        0
    ].notch
    assert {place.place: place.fat for place in (life, *life.others)} == {"toe": own, "root": root}


def test_hot_spot_rules():
    thick = stiffener(*KUGLER[10])
    life = run(thick, hot_spot_rule="haibach")[0].hot_spot
    assert (life.fat, life.stress, life.strength_factors) == (100, 88.2, ())
    lives, warnings = run(hot_spot={"linear_coarse": 90, "quadratic": 95})
    assert lives.hot_spot.stress == 95
    assert "uses quadratic" in warnings
    lives, warnings = run(hot_spot={"direct": 90})
    assert lives.hot_spot is None
    assert "hot_spot_rule" in warnings


def test_a_plates_edge_warns_only_of_a_rule_that_was_asked_for():
    gusset, stresses = Joint(kind="edge-attachment", thickness=12, attachment_length=90), {"quadratic": 95}
    lives, warnings = run(gusset, hot_spot=stresses)
    assert (lives.hot_spot.stress, "linear_fine" in warnings) == (95, False)
    assert "no linear_fine" in run(gusset, hot_spot=stresses, hot_spot_rule="linear_fine")[1]


def test_only_the_misalignment_beyond_the_class_counts():
    lives, _ = run(misalignment_factor=1.32)
    assert [life.design_stress / life.stress for _, life in lives] == pytest.approx(
        [1.1, 1.32 / 1.05, 1.32 / 1.05]
    )
    assert run(misalignment_factor=1.2)[0].nominal.design_stress == 80


def test_the_eurocodes_own_categories_cover_no_misalignment():
    lives, _ = run(misalignment_factor=1.32, code="eurocode")
    assert [life.design_stress / life.stress for _, life in lives] == pytest.approx([1.32, 1.32, 1.32 / 1.05])


def test_misalignment_in_the_model_acts_on_the_nominal_stress_alone():
    joint = Joint(kind="butt", thickness=12, axial_misalignment=2, angular_misalignment=1, span=240)
    sag = math.radians(1) / 2 * 240 / 2  # the joint's offset from the line through the pins
    lives, warnings = run(joint)
    assert lives.nominal.design_stress == pytest.approx(80 * (1 + 6 * (2 / 2 + sag) / 12) / 1.3)
    assert (lives.hot_spot.design_stress, warnings) == (87, "")
    assert "misalignment_factor = 1.47" in run(CRUCIFORM)[1]
    with pytest.raises(InputError, match="span is missing"):
        run(angular_misalignment=1)


def test_partial_factors_act_before_the_knee_is_met():
    assert run(nominal=55, code="eurocode")[0].nominal.cycles is None
    life = run(nominal=55, code="eurocode", gamma_ff=1.05, gamma_mf=1.15, cycles=1e6)[0].nominal
    assert life.cycles == pytest.approx(2e6 * (80 / 1.15 / (55 * 1.05)) ** 3)
    assert life.utilisation == pytest.approx(55 * 1.05 / (80 / 1.15 * 2 ** (1 / 3)))


def test_a_plugin_brings_its_own_classes():
    own = FatClass(concept="nominal", fat=45, reason="tube on a plate", source="maker's tests")
    lives, warnings = run(
        Joint(kind="socket", thickness=50, classes=(own, own.replace(fat=40, code="eurocode")))
    )
    assert (lives.nominal.fat, lives.nominal.reason) == (pytest.approx(45 * 0.5**0.3), "tube on a plate")
    assert (lives.hot_spot, lives.notch.fat) == (None, 225)
    assert "No hot_spot category is known for a socket" in warnings
    joint = Joint(kind="socket", thickness=12, classes=(own, own.replace(fat=40, code="eurocode")))
    assert run(joint, code="eurocode")[0].nominal.fat == 40


def test_curves_of_ones_own_take_the_codes_shape_unless_they_have_a_knee():
    options = FatigueOptions(
        code="eurocode", nominal=71, hot_spot={"fat": 90, "slope": 4}, notch={"fat": 250, "knee_cycles": 2e6}
    )
    assert (options.nominal.knee_cycles, options.nominal.cutoff_cycles) == (5e6, 1e8)
    assert (options.hot_spot.lower_slope, options.notch.cutoff_cycles) == (7, None)
    assert FatigueOptions.parse(options.model_dump(exclude_none=True)).model_dump() == options.model_dump()


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"gama_mf": 1.15}, "did you mean 'gamma_mf'"),
        ({"gamma_mf": 0.87}, "greater than or equal to 1"),
        ({"nominal": "FAT71"}, "a category such as 71"),
        ({"nominal": True}, "must be a number"),
        ({"nominal": 71e6}, "give it in MPa"),
        ({"nominal": {"fat": 71, "slop": 3}}, "did you mean 'slope'"),
        ({"nominal": "nowhere.json"}, "cannot be read"),
        ({"code": "eurocod"}, "did you mean 'eurocode'"),
        ({"span": 0.4}, "write 400"),
    ],
)
def test_bad_options(values, message):
    with pytest.raises(InputError, match=message):
        FatigueOptions(**values)


def test_bad_stresses_and_joints():
    with pytest.raises(InputError, match="toe = nan"):
        Stresses(80, notch={"toe": math.nan})
    with pytest.raises(InputError, match="throat is missing"):
        Joint(kind="cruciform", thickness=12)
    assert "under 10 000 cycles" in run(nominal=600)[1]


@settings(derandomize=True, max_examples=60, deadline=None)
@given(
    st.sampled_from(["transverse-stiffener", "cruciform", "butt", "cover-plate", "edge-attachment"]),
    st.floats(5, 80),
    st.floats(3, 12),
    st.floats(5, 300),
    st.floats(1e4, 1e9),
    st.sampled_from(["iiw", "eurocode"]),
    st.floats(1, 1.6),
    st.booleans(),
)
def test_every_life_can_be_redone_from_its_json(kind, t, a, stress, cycles, code, factor, treated):
    joint = replace(stiffener(t, 10, a), kind=kind)
    lives, _ = run(
        joint,
        stress,
        {"linear_fine": 1.2 * stress},
        {"toe": 1.8 * stress, "root": 1.7 * stress},
        cycles,
        code=code,
        gamma_ff=factor,
        gamma_mf=factor,
        misalignment_factor=factor,
        treatment={"method": "tig", "yield_strength": 355, "local": True} if treated else None,
    )
    text = json.dumps(lives.model_dump(), allow_nan=False)
    assert Lives.model_validate_json(text) == lives
    for life in json.loads(text).values():
        design = max(life["stress"], life["floor"]["value"] if life["floor"] else 0)
        design *= math.prod(f["value"] for f in life["stress_factors"])
        fat = life["detail_class"] * math.prod(f["value"] for f in life["strength_factors"])
        assert (design, fat) == pytest.approx((life["design_stress"], life["fat"]))
        by_hand = 2e6 * (fat / life["gamma_mf"] / design) ** life["curve"]["slope"]
        if by_hand <= life["curve"]["knee_cycles"]:
            assert life["cycles"] == pytest.approx(by_hand)
        assert all((other["cycles"] or math.inf) >= (life["cycles"] or math.inf) for other in life["others"])
        assert (life["utilisation"] > 1) == (life["damage"] > 1)
