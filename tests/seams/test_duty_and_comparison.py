import json

import numpy as np
import pytest

import femfatigue as ff
from femfatigue.seams import SeamCase, assess_seams

CASE = """
[[load.duty]]
series = "road.csv"
repeats = 3e5
[[load.duty]]
series = "yard.csv"
name = "Yard"
repeats = 2e4
[fatigue]
code = "eurocode"
[[point]]
name = "A"
thickness = 10
fat = 80
stress = { f = [1, 0, 0] }
"""


@pytest.fixture
def case(tmp_path):
    (tmp_path / "road.csv").write_text("f\n0\n100\n0\n80\n0\n")
    (tmp_path / "yard.csv").write_text("time,f\n0,0\n1,200\n2,0\n")
    (tmp_path / "case.toml").write_text(CASE)
    return tmp_path / "case.toml"


def damage(*levels):
    return sum(count * (stress / 80) ** 3 / 2e6 for stress, count in levels)


def test_the_damages_of_a_duty_cycles_series_add_up(case):
    result = assess_seams(case)
    (seam,), expected = result.seams, damage((100, 3e5), (80, 3e5), (200, 2e4))
    assert (seam["damage"], seam["life"]) == pytest.approx((expected, 1 / expected))
    assert (seam["group"], seam["high"]) == ("road", "road row 3")
    assert result.verdict == "passes" and "duty-order-unknown" not in result.warning_codes


def test_the_range_between_two_series_counts_once_in_each_round(case):
    (case.parent / "yard.csv").write_text("f\n-100\n-20\n-100\n")
    own = damage((100, 3e5), (80, 3e5), (80, 2e4))
    once, often = assess_seams(case), assess_seams(case, {"load.rounds": 2e4})
    assert once.seams[0]["damage"] == pytest.approx(own + damage((200, 1)), rel=1e-9)
    assert often.seams[0]["damage"] == pytest.approx(own + damage((200, 2e4)))
    assert "duty-order-unknown" in set(once.warning_codes) - set(often.warning_codes)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"load.repeats": 3}, "does not go with"),
        ({"load.duty.1.name": "Yard"}, "one name"),
        ({"load.duty": [], "load.rounds": 2}, "rounds goes with"),
        ({"load.duty": []}, "exactly one"),
    ],
)
def test_a_duty_cycle_that_makes_no_sense_is_explained(case, changes, words):
    with pytest.raises(ff.InputError, match=words):
        assess_seams(case, changes)


@pytest.mark.parametrize("code", ["iiw", "eurocode", "dnv"])
@pytest.mark.parametrize("proportional", [True, False])
def test_at_the_end_of_its_life_a_point_just_fails(code, proportional):
    stresses = np.random.default_rng(3).uniform(0, 160, (3, 3)).tolist()

    def seam(stress, cycles):
        group = {"name": "g", "cycles": cycles, "combinations": {"on": {"f": 1}, "off": {}}}
        point = {"name": "A", "thickness": 10, "stress": {"f": stress}}
        fatigue = {"code": code, "proportional": proportional}
        return assess_seams(SeamCase(load={"group": [group]}, point=[point], fatigue=fatigue)).seams[0]

    for stress in stresses:
        assert seam(stress, 1e5 * seam(stress, 1e5)["life"])["utilisation"] == pytest.approx(1, rel=1e-5)


def test_the_table_gives_damage_life_and_the_shear_that_matters(case, cli):
    plain, sheared = (
        cli("seams", case, "--set", f"point.1.stress.f=[1,0,{shear}]").stdout for shear in (0.05, 0.5)
    )
    assert all(words in plain for words in ("Damage", "0.599", "1.67")) and "shear" not in plain
    assert "100 shear" in " ".join(sheared.split())


def test_codes_side_by_side_are_each_codes_own_result(case, cli, tmp_path):
    found = json.loads(
        cli("seams", case, "--codes", "eurocode, IIW", "--json", "--out", tmp_path / "o").stdout
    )
    for code, result in found["codes"].items():
        assert result == json.loads(cli("seams", case, "--set", f"fatigue.code={code}", "--json").stdout)
        assert (tmp_path / "o" / code / "seams.json").exists()
    assert [result["verdict"] for result in found["codes"].values()] == ["passes", "fails"]
    assert (found["verdict"], found["reserve_factor"]) == ("fails", found["codes"]["iiw"]["reserve_factor"])
    assert "eurocode" in cli("seams", case, "--codes", "eurocode,iiw").stdout


def test_a_code_that_cannot_assess_the_case_stops_the_pass(case, cli):
    found = json.loads(cli("seams", case, "--codes", "eurocode,dvs", "--json").stdout)
    assert (found["verdict"], found["unchecked"][0]["place"]) == ("incomplete", "dvs")
