"""The welds at seams of shells: their types, and the notch factors of their cross-sections."""

import numpy as np
import pytest
from pytest import approx

import femfatigue as ff
from femfatigue.errors import InputError
from femfatigue.meshes import Butt
from femfatigue.seams.shells.cross_section import CrossSection, Fillets, Leg, notches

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
        ({"type": "double-fillet", "fat": 50, "fat_shear": 70}, [50] * 4, 70),
    ],
)
def test_a_type_gives_each_face_its_categories(solved_tee, rule, across, shear):
    result = solved_tee(seam=[rule])
    assert (strengths(result), strengths(result, "strength_shear")[-1]) == (across, shear)
    assert set(result.points["weld"]) == {rule["type"]}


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
    result = model.solve(tmp_path)(seam=[NOTCH | {"sides": 1}])
    assert {seam["seam"]: (seam["weld"], seam["site"]) for seam in result.seams} == {
        "high/low": ("lap joint welded from one side, a = 4 mm", "root"),
        "arm/high": ("open corner welded from one side, a = 4 mm", "root"),
    }
    assert "notch-unbalanced" not in result.warning_codes
    assert 1 < result.to_frame().query("seam == 'arm/high'").range_across.max() / (6 * 10 * 45 / 4**2) < 2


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
