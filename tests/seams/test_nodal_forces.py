"""Structural stress from nodal forces, against statics, and ASME's master curve against its formulae."""

import numpy as np
import pytest
from pytest import approx
from scipy.spatial.transform import Rotation

from femfatigue.errors import InputError
from femfatigue.fatigue.codes.options import CodeOptions
from femfatigue.fatigue.resistance import resistance
from femfatigue.seams import SeamCase, assess_seams
from femfatigue.seams.nodal_forces import line_loads

FORCES = [{"concept": "nodal_force"}]


def test_quadratic_edges_give_back_a_linear_load():
    edges, forces = np.array([[0, 2, 1], [2, 4, 3]]), np.array([1000, 6000, 6000, 24000, 8000]) / 3
    assert line_loads(edges, np.array([20, 40]), forces) == approx([100, 150, 200, 300, 400])


def means(result):
    table = result.to_frame()
    keys = [table.plate, table.across_x.round(), (table.normal_z + table.normal_x).round()]
    return table.groupby(keys).range_across.mean().to_numpy()


@pytest.mark.parametrize(("element", "size"), [("S8R", 50), ("S8", 20), ("S6", 20), ("S4", 50)])
def test_a_strip_follows_statics_on_any_mesh(tee, tmp_path, element, size):
    assess = tee(element, poisson=0.3, size=size).solve(tmp_path, binary=True)
    assert means(assess("pull", seam=FORCES)) == approx([100, 100, 100, 100, 0, 0], abs=0.7)
    assert means(assess("push", seam=FORCES)) == approx(
        [47, 49, 0, 0, 75, 75], abs=1.5 if element == "S6" else 0.1
    )
    result = assess("lift", seam=[FORCES[0] | {"distance": 10}])
    assert means(result)[:4] == approx([66, 66, 54, 54], abs=0.1)
    assert assess(seam=FORCES).warning_codes in ((), ("last-shell-too-long",))


def test_the_middle_of_an_attachments_seam_hardly_depends_on_the_mesh(shells, tmp_path):
    found = []
    for size in (5, 10, 20):
        model = shells()
        model.plate("plate", 10, lambda u, v: (160 * u - 80, 140 * v - 70, 0), 160 // size, 140 // size)
        model.plate("rib", 10, lambda u, v: (0, 100 * v - 50, 40 * u), 40 // size, 100 // size)
        model.held.append((model.where(x=-80), 1, 6))
        model.pull("pull", [50 * 1400, 0, 1000], x=80)
        turn = Rotation.random(None, np.random.default_rng(size)).as_matrix()
        result = model.solve(tmp_path / str(size), turn=turn)(seam=FORCES)
        table = result.to_frame()[np.abs(result.stations @ turn[:, 1]) < size * 0.6]
        found.append(table.range_across.max())
        ends = result.to_frame().query("site == 'end'")
        assert all("extrapolated on the surface" in weld for weld in ends.weld)
    assert np.ptp(found) < 0.03 * min(found) and found[0] == approx(50 + 8e4 * 6 / 14000, rel=0.08)


def test_a_closed_seam_round_a_tube_carries_the_tubes_force(shells, tmp_path):
    model = shells(poisson=0)
    for name, z in (("low", 0), ("high", 40)):
        model.plate(
            name,
            4,
            lambda u, v, z=z: (50 * np.cos(2 * np.pi * u), 50 * np.sin(2 * np.pi * u), z + 40 * v),
            12,
            2,
        )
    model.held.append((model.where(z=0), 1, 3))
    rim = model.where(z=80)
    share = np.where(np.round(np.arctan2(*model.points[rim, 1::-1].T) * 12 / np.pi) % 2, 2, 1) / 36
    model.steps["pull"] = list(zip(rim, np.outer(share, [0, 0, 100 * 2 * np.pi * 50 * 4]), strict=True))
    assert model.solve(tmp_path)(seam=FORCES).points["range_across"].mean() == approx(100, rel=0.005)


def test_heat_is_told_from_load(tee, tmp_path):
    model = tee(size=20)
    deck = (
        model.deck()
        .replace("*NODE\n", "*NODE, NSET=all\n")
        .replace("*ELASTIC", "*EXPANSION\n1.2e-5\n*ELASTIC")
    )
    deck = deck.replace("*STEP", "*INITIAL CONDITIONS, TYPE=TEMPERATURE\nall, 0\n*STEP", 1)
    model.deck = lambda: deck.replace("*CLOAD", "*TEMPERATURE\nall, 100\n*CLOAD", 1)
    assert "nodal-forces-unsure" in model.solve(tmp_path)("pull", seam=FORCES).warning_codes


def typed(groups, fatigue, thickness=20, **keys):
    """A point with 1 MPa of membrane stress under ``m``, and of bending under ``b``."""
    point = {
        "name": "p",
        "thickness": thickness,
        "stress": {"m": [1, 0, 0], "b": [1, 0, 0]},
        "bending": {"b": 1},
    }
    load = [
        {"name": f"g{n}", "cycles": cycles, "combinations": {"on": on, "off": off}}
        for n, (cycles, on, off) in enumerate(groups)
    ]
    return assess_seams(SeamCase(point=[point | FORCES[0] | keys], load={"group": load}, fatigue=fatigue))


def life(membrane, bending, t=20, constant=11577.9, h=0.3195, ratio=0):
    r = abs(bending) / (abs(membrane) + abs(bending))
    term = (1.23 - 0.364 * r - 0.17 * r**2) / (1.007 - 0.306 * r - 0.178 * r**2)
    return (
        constant * 0.91 * t ** (-1.6 / 7.2) * term * (1 - ratio) ** (1 / 3.6) / abs(membrane + bending)
    ) ** (1 / h)


@pytest.mark.parametrize("code", ["asme", "iiw", "eurocode"])
def test_the_master_curve_gives_the_hand_case_under_any_code(code):
    result = typed([(1e5, {"m": 100, "b": 50}, {})], {"code": code})
    assert result.seams[0]["damage_across"] == approx(1e5 / 1.436e5, rel=1e-3)
    check = result.checked.checks(0)["across"]
    assert (check.borrowed, check.fat) == (code != "asme", approx(result.seams[0]["strength_across"]))
    assert ("borrowed from ASME" in str(result.summary())) == (code != "asme")


def test_each_cycle_has_its_own_bending_and_mean_stress():
    groups = [(1e5, {"m": 90}, {}), (2e5, {"b": 80}, {}), (1e6, {"m": 250, "b": -10}, {"m": 200})]
    damage = 1e5 / life(90, 0) + 2e5 / life(0, 80) + 1e6 / life(50, -10, ratio=200 / 240)
    result = typed(groups, {"code": "asme", "yield_strength": 355})
    assert (result.seams[0]["damage_across"], result.reserve_factor) == approx((damage, damage**-0.3195))


@pytest.mark.parametrize(
    ("fatigue", "keys", "cycles"),
    [
        ({}, {"thickness": 8}, life(100, 0, t=16)),
        ({}, {"thickness": 200}, life(100, 0, t=150)),
        ({}, {"category": "master-mean"}, life(100, 0, constant=19930.2)),
        ({"material": "aluminium"}, {}, life(100, 0, constant=1885.87, h=0.27712)),
        ({}, {"fat": 100}, 2e6),
    ],
)
def test_the_curves_other_choices(fatigue, keys, cycles):
    result = typed([(1e4, {"m": 100}, {})], {"code": "asme"} | fatigue, **keys)
    assert result.seams[0]["damage_across"] == approx(1e4 / cycles)


def test_a_spectrum_without_a_thickness_has_the_curve_of_the_thinnest_plate():
    code = CodeOptions(code="asme")
    found = resistance(None, "hot_spot", "toe", code, stated=code.design_code.stated("master"))
    assert found.curve.cycles(100) == approx(life(100, 0, t=16))


def test_the_master_curve_is_not_borrowed_for_seawater():
    with pytest.raises(InputError, match=r"borrows the master curve, but .* air only"):
        typed([(1e4, {"m": 100}, {})], {"code": "dnv", "environment": "free"})
