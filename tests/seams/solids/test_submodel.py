import numpy as np
import pytest

import femfatigue as ff
from femfatigue.seams import SeamCase, assess_seams, notch_stress
from femfatigue.solvers.pardiso.solver import Pardiso

DETAIL = {"type": "plate-stiffener", "plate_thickness": 12, "stiffener_thickness": 8, "throat": 4, "sides": 1}
PLACE = {"point": [0, 90, 0], "across": [1, 0, 0], "normal": [0, 0, 1], "detail": DETAIL}
KUGLER = 174.9


@pytest.fixture(scope="module")
def options():
    return {"solver": "pardiso"} if Pardiso().diagnose().status == "ok" else {}


def test_the_shell_girder_gives_v1s_notch_stress_however_it_lies(v1, worked, strangers, options, tmp_path):
    path, model = worked("shell-girder")
    found = notch_stress(model, **PLACE, options=options)
    assert 80 * found.stress["toe"] == pytest.approx(v1.stress.notch.toe, rel=0.05)
    assert 80 * found.stress["root"] == pytest.approx(v1.stress.notch.root, rel=0.05)
    assert 0.01 < found.mismatch < 0.03 and "cut faces" in found.warnings[0]

    case = SeamCase.read(path)
    result = assess_seams(case.replace(submodel=[case.submodel[0].replace(options=options)]), {"title": "V1"})
    (seam,) = result.seams
    assert seam["range_across"] == pytest.approx(80 * found.stress["toe"], rel=0.01)
    assert (seam["site"], seam["concept"], seam["strength_across"]) == ("toe", "notch", 225)
    assert [abs(seam["x"]), seam["z"]] == pytest.approx([4 + 4 * 2**0.5, 6])
    roots = result.points["range_across"][result.points["site"] == "root"]
    assert roots.max() == pytest.approx(80 * found.stress["root"], rel=0.01)

    turn, shift = strangers.TURN, strangers.SHIFT
    turned = strangers.run(strangers.builder("shell-girder").deck(turn, shift, flip=True), tmp_path)
    place = {"point": 90 * turn[1] + shift, "across": turn[0], "normal": turn[2]}
    again = notch_stress(turned, **PLACE | place, options=options)
    assert again.stress == pytest.approx(found.stress, rel=0.002)
    assert again.mismatch == pytest.approx(found.mismatch, rel=0.1)


def test_a_solid_parent_gives_it_too(v1, worked, options):
    found = notch_stress(worked("solid-girder")[1], **PLACE | {"point": [0, 90, -6]}, options=options)
    for reference in (v1.stress.notch.toe, KUGLER):
        assert 80 * found.stress["toe"] == pytest.approx(reference, rel=0.05)


def test_a_joint_stiffer_than_its_shells_bears_their_section_forces(shells, strangers, options, tmp_path):
    tee = shells()
    tee.plate("plate", 12, lambda u, v: (240 * u - 120, 60 * v - 30, 0), 12, 4)
    tee.plate("stiffener", 8, lambda u, v: (0, 60 * v - 30, 80 * u), 4, 4)
    tee.held.append((tee.where(x=-120), 1, 6))
    tee.pull("bend", [0, 0, -60 * 12**2 / 6 / 120], x=120)
    detail = DETAIL | {"root": "fused"}
    place = PLACE | {"point": [0, 0, 0], "detail": detail, "reach": 80}
    found = notch_stress(strangers.run(tee.deck(), tmp_path), **place, options=options)
    assert found.checks[1].value < 0.04 and not any("carries" in warning for warning in found.warnings)
    assert np.abs(found.readings[0].positions).max() <= 30 - 12


@pytest.mark.parametrize(
    ("case", "changes", "words"),
    [
        ("shell-girder", {"detail": DETAIL | {"plate_thickness": 13}}, "has no material"),
        ("shell-girder", {"detail": DETAIL | {"stiffener_thickness": 7}}, "has material"),
        ("shell-girder", {"detail": DETAIL | {"sides": 2}}, "has no material"),
        ("shell-girder", {"normal": [0, 0, -1]}, "does not fit"),
        ("shell-girder", {"across": [0, 1, 0]}, "does not fit"),
        ("shell-girder", {"point": [1, 70, 0]}, "does not fit"),
        ("shell-girder", {"point": [0, 105, 0]}, "the joint ends"),
        ("shell-girder", {"point": [0, 9000, 0]}, "nowhere near"),
        ("shell-girder", {"normal": [1, 0, 1]}, "right angles"),
        ("shell-girder", {"detail": {"type": "butt", "butt_weld": "flush"}}, "has no notch"),
        ("shell-girder", {"detail": {"type": "girder-stiffener"}}, "straight joint"),
        ("shell-girder", {"detail": DETAIL | {"throt": 4}}, "did you mean 'throat'"),
        ("solid-girder", {"point": [0, 70, -6], "detail": DETAIL | {"throat": 2.8}}, "has material"),
    ],
)
def test_a_submodel_that_does_not_fit_is_refused(worked, case, changes, words):
    with pytest.raises(ff.InputError, match=words):
        notch_stress(worked(case)[1], **PLACE | changes, reach=60)


def test_another_radius_needs_its_class(worked):
    case = SeamCase.read(worked("shell-girder")[0])
    with pytest.raises(ff.InputError, match=r"'submodel 1': FAT 225 goes with a radius of 1 mm"):
        assess_seams(case.replace(submodel=[PLACE | {"detail": DETAIL | {"toe_radius": 3}}]))


def test_a_misfit_far_from_the_origin_names_the_digits(tee, tmp_path):
    tee(size=20).solve(tmp_path, shift=[250_000.4, 0, 250_000.4])
    model = ff.open_model(tmp_path / "job.inp", tmp_path / "job.frd")
    place = PLACE | {"point": [250_000.4, 20, 250_000.4], "detail": DETAIL | {"plate_thickness": 10}}
    with pytest.raises(ff.InputError, match="six digits"):
        notch_stress(model, step=1, **place)
