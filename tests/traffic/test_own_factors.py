"""Influence lines from a deck, and α for a case's own traffic."""

import re

import pytest
from click.testing import CliRunner
from pytest import approx

from femfatigue.bridge.alpha import alpha_factors
from femfatigue.bridge.lambdas import lambda1
from femfatigue.bridge.moving_load import influence_lines
from femfatigue.cli.influence import command
from femfatigue.traffic import BridgeCase, read_influence_lines, yearly_spectrum

MODULUS = 0.2 * 0.6**2 / 6  # m³


def two_girders():
    """10 m long and 1.5 m apart, in metres, with a load of their own that must not count."""
    lines = ["*NODE"]
    lines += [f"{100 * g + n + 1}, {n / 4}, {1.5 * g}, 0" for g in (0, 1) for n in range(41)]
    lines += ["*ELEMENT, TYPE=B32, ELSET=ALL"]
    lines += [f"{n + 1}, {n + 1}, {n + 2}, {n + 3}" for g in (0, 100) for n in range(g, g + 40, 2)]
    lines += ["*NSET, NSET=LEFT", "1, 11, 21, 31, 41", "*NSET, NSET=RIGHT", "101, 111, 121, 131, 141"]
    lines += ["*MATERIAL, NAME=STEEL", "*ELASTIC", "2.1e11, 0.3"]
    lines += ["*BEAM SECTION, ELSET=ALL, MATERIAL=STEEL, SECTION=RECT", "0.2, 0.6", "0, 1, 0"]
    lines += ["*BOUNDARY", "1, 1, 4", "101, 1, 4", "*STEP", "*STATIC", "*BOUNDARY", "41, 2, 3", "141, 2, 3"]
    return "\n".join([*lines, "*CLOAD", "21, 3, -1e6", "*END STEP", ""])


def test_lines_of_a_beam_model(tmp_path):
    (deck := tmp_path / "bridge.inp").write_text(two_girders())
    flags = "--track LEFT,RIGHT --point mid=4,1.6,-0.3 --lateral-height-m 1.8 --length-unit m -o"
    done = CliRunner().invoke(command, [str(deck), *flags.split(), str(tmp_path)], catch_exceptions=False)
    assert done.exit_code == 0 and "Warning" not in done.output, done.output
    (vertical,), (lateral,) = (
        read_influence_lines(tmp_path / f"mid{end}.csv")[1] for end in ("", "-lateral")
    )
    stress = 1e-3 * (2.5 * 4 / 10) / MODULUS  # MPa, from 1 kN at 7.5 m on one girder
    assert vertical(7.5) == approx(stress / 2, rel=0.02)
    assert lateral(7.5) == approx(stress * (1.8 / 1.5 + 3 / 2), rel=0.03)  # overturning, and bending sideways

    def largest(**keys):
        member = {"influence_line": tmp_path / "mid.csv", "length_m": 10, "fat": 80, **keys}
        case = BridgeCase(bridge={"built": 2000, "year": 2020}, member=member, traffic={"mix": {"type7": 9}})
        return yearly_spectrum(case).max_range

    curve = {"radius_m": 750, "influence_line": tmp_path / "mid-lateral.csv"}
    assert largest(centrifugal=curve) / largest() == approx(1 + 120**2 / (127 * 750) * 5.4, rel=0.03)


@pytest.mark.parametrize("length", [10, 30])
def test_alpha_of_the_standard_mix_is_about_lambda1(length):
    member = {"spans_m": 10, "section_modulus": 1e7, "fat": 80}
    case = BridgeCase(bridge={"built": 2000, "year": 2000}, member=member, traffic={"mix": "standard"})
    assert alpha_factors(case, length)["1 span"] == approx(lambda1(length), rel=0.1)


def test_first_order_elements_are_warned_of(tmp_path):
    deck = two_girders().replace("TYPE=B32", "TYPE=B31")
    deck = re.sub(
        r"(?m)^(\d+), \1, (\d+), (\d+)$",
        lambda m: f"{m[1]}, {m[1]}, {m[2]}\n{m[2]}, {m[2]}, {m[3]}",
        deck,
        count=40,
    )
    (path := tmp_path / "bridge.inp").write_text(deck)
    _, warnings = influence_lines(path, [["LEFT"]], {"mid": [5, 0.1, -0.3]}, length_unit="m")
    assert [warning.code for warning in warnings] == ["influence-first-order"]
