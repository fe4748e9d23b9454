"""Cracks in the stress field of a solved detail."""

import json

import pytest
from pytest import approx

import femfatigue as ff
from femfatigue.cracks import CrackCase, grow_crack
from femfatigue.cracks.modelled import at_toes
from femfatigue.errors import InputError
from femfatigue.meshes import Butt, Cruciform, EdgeAttachment, LongitudinalStiffener, PlateStiffener
from femfatigue.solvers.pardiso import mkl

SOLVER = "pardiso" if mkl.version() else "calculix"
T_JOINT = PlateStiffener(
    plate_thickness=12, stiffener_thickness=8, throat=4, sides=1, root="fused", width=120
)


@pytest.fixture(scope="module")
def bent():
    return ff.run(T_JOINT, nominal_stress=35, kind="bending")


def crack_in(solved, load=(), **crack):
    case = CrackCase(crack={"depth": 1, "final_depth": 6} | crack, load={"nominal_stress": 80} | dict(load))
    return grow_crack(case, detail=solved)


def test_the_detail_gives_the_plate_and_the_kind_of_load(bent, toe):
    result = crack_in(bent)
    assert (result.case.crack.thickness, result.case.crack.half_width) == (12, 60)
    assert result.basis.profile.linearised(12) == approx((0, 1), abs=0.02)
    handbook = toe({"kind": "bending"}, attachment_length=8 + 8 * 2**0.5, final_depth=6)
    assert result.handbook.cycles == approx(handbook.cycles)
    assert result.cycles == approx(handbook.cycles, rel=0.15)
    assert grow_crack(result.case, detail=bent).cycles == result.cycles


def test_a_crack_shallower_than_the_toe_is_round_is_doubted(bent):
    assert any("a/ρ = 0.15" in warning for warning in crack_in(bent, depth=0.15).warnings)
    assert not any("a/ρ" in warning for warning in crack_in(bent).warnings)


def test_a_misalignment_outside_the_model_is_named(bent):
    solved = ff.run(T_JOINT, nominal_stress=35, fatigue={"misalignment_factor": 1.3})
    assert any("misalignment_factor is not in the FE" in warning for warning in crack_in(solved).warnings)
    assert not any("not in the FE" in warning for warning in crack_in(bent).warnings)


def test_a_worst_toe_on_the_attachment_cracks_the_attachment():
    solved = ff.run(
        Cruciform(plate_thickness=12, stiffener_thickness=8, throat=4, sides=1), nominal_stress=20
    )
    result = crack_in(solved, final_depth=3)
    assert result.case.crack.thickness == 8 and "crack-in-attachment" in result.warning_codes
    doubt = result.warnings[result.warning_codes.index("crack-in-attachment")].doubt
    assert result.basis.profile.stress[0] * 20 * (1 + doubt) == pytest.approx(solved.stress.notch.toe)


def test_a_flush_weld_has_no_toe_to_start_from():
    with pytest.raises(InputError, match='weld_factor = "none"'):
        crack_in(ff.run(Butt(butt_weld="flush"), nominal_stress=80))


def test_the_crack_that_governs_sets_the_interval():
    solved = ff.run(Cruciform(plate_thickness=20, stiffener_thickness=20, throat=4), nominal_stress=80)
    load = {"nominal_stress": 80, "cycles": 1e3}
    alone = grow_crack(CrackCase(crack={"shape": "root", "thickness": 20, "throat": 4}, load=load))
    surface, sound = (
        grow_crack(CrackCase(crack={}, load=load, inspection={"method": method}), detail=solved)
        for method in ("magnetic-particle", "ultrasonic")
    )
    assert surface.cycles == sound.cycles == alone.cycles and surface.passes
    assert surface.inspection is None and "root-undetectable" in surface.warning_codes
    assert sound.inspection.detectable_depth == 12.5 and sound.inspection.interval_cycles < alone.cycles / 3


def test_a_crack_on_a_plates_edge_stays_within_its_thickness():
    solved = ff.run(EdgeAttachment(sides=1), nominal_stress=80, model={"quality": "draft"})
    result = crack_in(solved, depth=0.5)
    assert (result.case.crack.half_width, result.final.half_length) == approx((6, 3))
    assert any("from a corner" in warning for warning in result.warnings)
    with pytest.raises(InputError, match="half is 6"):
        crack_in(solved, half_width=50)


@pytest.mark.parametrize(
    ("load", "crack", "message"),
    [
        ({}, {"thickness": 20}, "the detail has 12"),
        ({}, {"weld_factor": "maddox"}, "leave out shape, profile and weld_factor"),
        ({"kind": "tension"}, {}, "load.kind: the detail was solved under bending"),
        ({"bending_ratio": 0.3}, {}, "load.bending_ratio"),
    ],
)
def test_what_contradicts_the_detail_is_refused(bent, load, crack, message):
    with pytest.raises(InputError, match=message):
        crack_in(bent, load, **crack)


def test_a_result_without_fields_is_run_again(bent, tmp_path):
    (tmp_path / "result.json").write_text(json.dumps(bent.to_dict()))
    assert crack_in(None, detail=tmp_path / "result.json").cycles == approx(crack_in(bent).cycles, rel=1e-4)


def test_the_girder_by_case_folder_and_object(examples, v1, v1_folder, cli):
    case = examples / "from-model.toml"
    result = json.loads(cli("crack", case, "--json").stdout)
    assert result["cycles"] == approx(425_000, rel=0.03)
    assert result["handbook"]["cycles"] == approx(453_000, rel=0.002)  # the flange is stretched, not bent
    assert grow_crack(case, {"crack.detail": v1_folder}).cycles == approx(result["cycles"], rel=1e-4)
    assert grow_crack(case, detail=v1).cycles == approx(result["cycles"], rel=1e-4)
    with pytest.raises(InputError, match="quarter of the flange"):
        crack_in(v1)


def test_a_worst_toe_on_an_attachments_end_is_grown_beside_that_on_the_plate():
    detail = LongitudinalStiffener(toe_radius=8, root="fused")
    solved = ff.run(detail, nominal_stress=80, model={"quality": "draft", "solver": SOLVER})
    assert solved.reading("notch.toe").line == "upper toe"
    plate, end = (toe.profile for toe in at_toes(CrackCase(crack={}, load={"nominal_stress": 80}), solved))
    assert plate.linearised(12)[0] > 1 > end.linearised(12)[0]  # only the plate carries the load through
    result = crack_in(solved, thickness=12)
    assert result.basis.profile.stress == approx(plate.stress)
    assert {"governing-crack", "crack-in-attachment"} <= set(result.warning_codes)
