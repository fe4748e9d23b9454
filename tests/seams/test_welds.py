"""The welds at seams of shells: their types, and the notch factors of their cross-sections."""

from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

import femfatigue as ff
from femfatigue.errors import InputError
from femfatigue.meshes import Butt
from femfatigue.seams.shells.cross_section import CrossSection, Fillets, Leg, balance, notches

NOTCH = {"concept": "notch", "weld": {"throat": 4}}


def strengths(result, column="strength_across"):
    """The flange's back and its toes, then the web's bottom and top."""
    table = result.to_frame().query("site == 'toe'")
    return (
        table.groupby([table.plate, table.face.where(table.plate == "flange", table.side)])[column]
        .min()
        .tolist()
    )


@pytest.mark.parametrize(
    ("rule", "across", "shear"),
    [
        ({"type": "double-bevel", "concept": "nominal"}, [125, 80, 63, 63], 100),
        ({"type": "double-bevel"}, [125, 100, 100, 100], 100),
        ({"type": "single-bevel", "concept": "nominal"}, [125, 71, 36, 36], 100),
        ({"type": "single-bevel", "concept": "nominal", "side": "top"}, [125, 71, 36, 71], 100),
        ({"type": "double-fillet"}, [125, 90, 36, 36], 80),
        ({"type": "double-fillet", "fat": 50, "fat_shear": 70}, [50, 50, 36, 36], 70),
        ({"type": "double-fillet", "fat_root": 40}, [125, 90, 40, 40], 80),
        (
            {
                "type": "single-fillet",
                "treatment": {"method": "grinding", "yield_strength": 355},
                "plate": "web",
            },
            [90, 90, 36, 36],
            80,
        ),
    ],
)
def test_a_type_gives_each_face_its_categories(solved_tee, rule, across, shear):
    result = solved_tee(seam=[rule])
    assert (strengths(result), strengths(result, "strength_shear")[-1]) == (across, shear)
    assert set(result.points["weld"]) - {""} == {rule["type"]}


def test_a_throat_takes_the_root_off_the_plates_category(solved_tee):
    result = solved_tee("push", seam=[{"type": "single-fillet"}, {"plate": "web", "throat": 3}])
    assert strengths(result) == [125, 90, 90, 90]
    assert (result.seams[0]["site"], result.seams[0]["range_across"]) == ("root", approx(800 / 1.5, rel=0.01))


def test_a_type_has_the_classes_of_bs_7608(solved_tee):
    result = solved_tee(
        seam=[{"type": "single-bevel", "concept": "nominal", "side": "top"}], fatigue={"code": "bs7608"}
    )
    labels = {three[0].category.label for three in result.checked.resistances}
    assert {"F", "F2"} <= labels


@pytest.mark.parametrize(
    ("rule", "fatigue", "message"),
    [
        ({"type": "butt"}, {}, "'flange/web' is no butt joint"),
        ({"type": "single-fillet", "sides": 2}, {}, "leave sides out"),
        ({"type": "double-bevel"}, {"material": "aluminium"}, "categories of steel"),
        ({"concept": "notch", "weld": {}}, {}, "throat is missing"),
    ],
)
def test_a_weld_that_cannot_be_is_refused(solved_tee, rule, fatigue, message):
    with pytest.raises(InputError, match=message):
        solved_tee(seam=[rule], fatigue=fatigue)


def peak(result, site):
    return result.to_frame().query("concept == 'notch' and site == @site").range_across.max()


def test_a_butt_weld_has_the_notch_stress_of_the_detail(solved_tee):
    rule = {"node_set": "splice", "concept": "notch", "weld": {"root": "fused"}}
    result = solved_tee("pull", seam=[rule], shells={"find": False})
    assert peak(result, "toe") == approx(
        ff.run(Butt(plate_thickness=10), nominal_stress=100).stress.notch.toe, rel=0.02
    )
    assert set(result.points["weld"]) == {"butt joint welded from both sides, full penetration"}


def test_one_fillet_bends_about_its_root_on_whichever_side_it_lies(solved_tee):
    either = solved_tee("push", seam=[NOTCH | {"sides": 1}])
    top = solved_tee("push", seam=[NOTCH | {"sides": 1, "side": "top"}])
    # The keyhole leaves a ligament of 3.71 mm; bent, a notch with r / d = 0.27 has a factor near 1.7.
    assert peak(either, "root") / (6 * 10 * 73 / 3.71**2) == approx(1.7, rel=0.1)
    assert peak(top, "root") == approx(peak(either, "root"), rel=0.01)
    roots = [set(r.to_frame().query("site == 'root'").side) for r in (either, top)]
    assert roots == [{"top", "bottom"}, {"top"}]


def test_a_corner_and_a_lap_get_their_sections(shells, tmp_path):
    model = shells(poisson=0)
    model.plate("low", 10, lambda u, v: (50 * u, 20 * v, 0), 5, 1, offset=0.5)
    model.plate("high", 10, lambda u, v: (50 + 50 * u, 20 * v, 0), 5, 1, offset=-0.5)
    model.plate("arm", 10, lambda u, v: (100, 20 * v, 50 * u), 5, 1)
    model.held.append((model.where(x=0), 1, 6))
    model.pull("push", [200, 0, 0], z=50)
    assess = model.solve(tmp_path)
    at_lap = {"plates": ["high", "low"]}
    welds = assess(seam=[at_lap | {"plate": "high", "throat": 4}]).points["weld"]
    assert set(welds) == {"", "one fillet of a = 4 mm"}
    with pytest.raises(InputError, match="is no butt joint"):
        assess(seam=[at_lap | {"type": "butt"}])
    result = assess(seam=[NOTCH | {"sides": 1}])
    assert {seam["seam"]: (seam["weld"], seam["site"]) for seam in result.seams} == {
        "high/low": ("lap joint welded from one side, a = 4 mm", "root"),
        "arm/high": ("open corner welded from one side, a = 4 mm", "root"),
    }
    assert "notch-unbalanced" not in result.warning_codes
    assert 1 < result.to_frame().query("seam == 'arm/high'").range_across.max() / (6 * 10 * 45 / 4**2) < 2


@pytest.mark.parametrize(
    "keys", [{"distance": 20}, {"concept": "nominal", "fat": 71}, {"concept": "nodal_force", "distance": 9}]
)
def test_a_throat_bears_the_moment_at_the_plates_foot_wherever_the_toe_is_read(solved_tee, keys):
    table = solved_tee("push", seam=[{"plate": "web", "throat": 4} | keys]).to_frame()
    assert table.query("site == 'root'").range_across.tolist() == approx([750 / (4 * 12)] * 4, rel=0.005)


@pytest.mark.parametrize(("force", "verdict"), [(10, "passes"), (20, "incomplete"), (200, "fails")])
def test_one_fillet_on_an_open_plate_passes_only_if_it_bears_its_eccentricity(
    shells, tmp_path, force, verdict
):
    """N / a + 6 N e / a² is 2.28 N, against 36 MPa at a damage of 0.5."""
    model = shells(poisson=0)
    model.plate("flange", 20, lambda u, v: (40 * u - 20, 20 * v, 0), 4, 1)
    model.plate("web", 8, lambda u, v: (0, 20 * v, 32 * u), 4, 1)
    model.held += [(model.where(x=x), 1, 3) for x in (-20, 20)]
    model.pull("pull", [0, 0, 20 * force], z=32)
    result = model.solve(tmp_path, binary=True)(seam=[{"plate": "web", "throat": 4, "side": "top"}])
    assert (result.verdict, result.seams[0]["range_across"]) == (verdict, approx(force / 4, rel=0.01))
    assert [item.code for item in result.unchecked] == ["fillet-eccentric"] * (verdict == "incomplete")


def test_a_short_tube_is_welded_from_outside(shells, tmp_path):
    model, corners = shells(), np.array([(-50, -50), (50, -50), (50, 50), (-50, 50), (-50, -50)])
    model.plate("base", 20, lambda u, v: (200 * u - 100, 200 * v - 100, 0), 4, 4)
    for p, q in pairwise(corners):
        model.plate("box", 6, lambda u, v, p=p, q=q: (*(p + (q - p) * u), 60 * v), 2, 2)
    model.held.append((model.where(x=-100), 1, 6))
    model.pull("push", [1000, 0, 0], z=60, x=50)
    result = model.solve(tmp_path)(seam=[{"plates": ["box", "base"], "plate": "box", "throat": 4}])
    assert set(result.points["weld"]) == {
        "",
        "one fillet of a = 4 mm (from outside, as the section is closed)",
    }


@pytest.mark.parametrize(
    ("kind", "legs", "loaded", "factors"),
    [
        ("tee", [(10, 0), (8, 90), (10, 180)], 1, [(35.79, 8.29), (7.87, 1.90), (5.46, 4.01)]),
        ("corner", [(10, 0), (10, 90)], 0, [(26.84, 11.51), (22.98, 5.18), (9.22, 5.17)]),
        ("lap", [(10, 0), (10, 180, -10)], 0, [(60.02, 13.03), (25.17, 5.51), (5.55, 4.15)]),
    ],
)
def test_single_fillets_have_the_factors_of_another_plane_model(kind, legs, loaded, factors):
    """In tension and in bending, by a separate outline and solver with quadratic triangles of 0.12 mm."""
    legs = tuple(Leg(*leg) for leg in legs)
    loads = np.zeros((len(legs), 3, 3))
    loads[loaded], loads[-1] = np.eye(3), -balance(legs, -1)[loaded]
    found = [
        np.abs(np.einsum("plk,lku->pu", notch.factors, loads)).max(axis=0)[:2].tolist()
        for notch in notches(CrossSection(kind, legs, Fillets(throat=4), 1))
    ]
    assert np.array(sorted(found, reverse=True)) == approx(np.array(factors), rel=0.03)


@pytest.mark.long
def test_a_slightly_skew_tee_has_the_factors_of_the_square_one():
    square, skew = (
        notches(CrossSection("tee", (Leg(10, 0), Leg(8, angle), Leg(10, 180)), Fillets(throat=4), 2))
        for angle in (90, 89.9)
    )
    peaks = [
        {(n.site, n.leg, n.face): np.abs(n.factors).max(axis=0) for n in some} for some in (square, skew)
    ]
    assert peaks[0].keys() == peaks[1].keys()
    for key, factors in peaks[0].items():
        assert peaks[1][key][:, :2] == approx(factors[:, :2], abs=0.06), key
