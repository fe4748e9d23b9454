"""Whether a step is a clean unit load. The real ccx says which loads carry over."""

import math
import subprocess

import numpy as np
import pytest

from femfatigue.errors import InputError
from femfatigue.fe.imported.opening import open_model
from femfatigue.solvers.calculix.executable import find_ccx
from femfatigue.solvers.calculix.solver import CalculiX
from femfatigue.solvers.formats import inp

CUBES = """\
*NODE, NSET=NALL
1,0,0,0
2,10,0,0
3,10,10,0
4,0,10,0
5,0,0,10
6,10,0,10
7,10,10,10
8,0,10,10
9,0,0,20
10,10,0,20
11,10,10,20
12,0,10,20
*ELEMENT, TYPE=C3D8, ELSET=EALL
1,1,2,3,4,5,6,7,8
2,5,6,7,8,9,10,11,12
*NSET, NSET=FOOT
1,2,3,4
*NSET, NSET=TOP
9,10,11,12
*ELSET, ELSET=UPPER
2
*SURFACE, NAME=ROOF
2,S2
*AMPLITUDE, NAME=PULSE
0,0,0.5,1,1,0
*AMPLITUDE, NAME=RISE
0,0,1,1
*AMPLITUDE, NAME=EARLY, TIME=TOTAL TIME
0,0,1,1,2,0
*AMPLITUDE, NAME=LATE, TIME=TOTAL TIME
0,0,1,0,2,1
*MATERIAL, NAME=STEEL
*ELASTIC
210000,0.3
*DENSITY
1e-3
*EXPANSION
1.2e-5
*SOLID SECTION, ELSET=EALL, MATERIAL=STEEL
*INITIAL CONDITIONS, TYPE=TEMPERATURE
NALL,20
*BOUNDARY
FOOT,1,3
"""
GRAVITY = "*DLOAD;EALL,GRAV,100,0,0,-1"
SPIN = "*DLOAD;EALL,CENTRIF,100,0,0,0,0,0,1"


def deck(*steps, model=CUBES):
    """Semicolons stand for line ends. A step that starts with a comma has its own procedure."""
    text = model
    for step in steps:
        text += f"*STEP{step};" if step.startswith(",") else f"*STEP;*STATIC;{step};"
        text += "*NODE FILE;U;*EL FILE;S;*END STEP;"
    return text.replace(";;", ";").replace(";", "\n")


def codes(model, step):
    return [warning.code for warning in model.warnings_of_step(step)]


def read(folder, text):
    (folder / "a.inp").write_text(text)
    return inp.read(folder / "a.inp")


@pytest.mark.parametrize(
    ("first", "second", "kept"),
    [
        ("*CLOAD;TOP,1,50", "", True),
        ("*CLOAD;TOP,1,50", "*Cload, op=New", False),
        ("*CLOAD;TOP,1,50", "*CLOAD;TOP,2,0;*CLOAD,OP=NEW", True),
        ("*CLOAD;TOP,1,50", "*CLOAD;9,1,0;10,1,0.;11,1;12,1,0", False),
        ("*CLOAD;TOP,1,50", "*CLOAD;9,1,0", True),
        ("*CLOAD;9,1,50", "*CLOAD;top,1,0", False),
        ("*CLOAD;9,1,50;9,1,0", "", True),
        ("*CLOAD;9,1,50;*CLOAD;9,1,-50", "", False),
        ("*CLOAD,AMPLITUDE=PULSE;9,1,50", "", False),
        ("*CLOAD,AMPLITUDE=RISE;9,1,50", "", True),
        ("*CLOAD,AMPLITUDE=RISE,TIME DELAY=1;9,1,50", "", False),
        (";*STATIC;0.5,0.5;*CLOAD,AMPLITUDE=PULSE;9,1,50", "", True),
        ("*CLOAD,AMPLITUDE=EARLY;9,1,50", "", False),
        ("*CLOAD,AMPLITUDE=LATE;9,1,50", "", True),
        ("*DLOAD;UPPER,P2,5", "*CLOAD,OP=NEW", True),
        ("*DLOAD;UPPER,P2,5", "*DLOAD;2,P2,0", False),
        ("*DLOAD;UPPER,P2,5", "*DLOAD;2,P3,0", True),
        ("*DSLOAD;ROOF,P,5", "*DLOAD;2,P2,0", False),
        ("*DSLOAD;ROOF,P,5", "*DLOAD,OP=NEW", False),
        (GRAVITY, "*DLOAD;EALL,GRAV,0,0,0,-2", False),
        (GRAVITY, "*DLOAD;EALL,GRAV,0,0,0,1", True),
        (GRAVITY, "*DLOAD;UPPER,GRAV,0,0,0,-1;1,GRAV,0,0,0,-1", True),
        (GRAVITY, "*DLOAD,OP=NEW", False),
        (SPIN, "*DLOAD;EALL,CENTRIF,0,0,0,0,0,0,2", False),
        (SPIN, "*DLOAD;EALL,CENTRIF,0,0,0,7,0,0,1", True),
        (SPIN, "*DLOAD;EALL,CENTRIF,0,5,0,0,0,0,1", True),
        ("*BOUNDARY;9,1,2,0.01", "*BOUNDARY;9,1,1,0", True),
        ("*BOUNDARY;9,1,2,0.01", "*BOUNDARY;9,1;9,2", False),
        ("*BOUNDARY;9,1,1,0.01;9,1,1,0", "", False),
        ("*BOUNDARY;9,1,1,0.01", "*BOUNDARY,OP=NEW;FOOT,1,3", False),
        ("*CLOAD;TOP,1,50", "*CLOAD,OP=NEW;*BOUNDARY,FIXED;TOP,1,1", True),
        ("*BOUNDARY,FIXED;TOP,1,1", "", False),
        ("*TEMPERATURE;NALL,100", "", True),
        ("*TEMPERATURE;NALL,0", "", True),
        ("*TEMPERATURE;NALL,20", "", False),
        ("*TEMPERATURE;TOP,100", "*TEMPERATURE;NALL,20", False),
        ("*TEMPERATURE;NALL,100", "*TEMPERATURE;TOP,20", True),
        ("*TEMPERATURE;NALL,100", "*TEMPERATURE,OP=NEW", False),
        ("*TEMPERATURE,AMPLITUDE=EARLY;NALL,100", "*TEMPERATURE,OP=NEW", True),
        ("*TEMPERATURE,AMPLITUDE=EARLY;NALL,100", "*TEMPERATURE;NALL,20", False),
        (", PERTURBATION;*STATIC;*CLOAD;9,1,50", "", True),
        (", PERTURBATION;*BUCKLE;1;*CLOAD;TOP,3,-1e5", "", False),
        (",;*BUCKLE;1;*CLOAD;TOP,3,-1e5", "", True),
    ],
)
def test_a_load_is_kept_where_ccx_keeps_it(first, second, kept, ccx):
    """The second step has no load of its own, so any stress in it comes from the first."""
    path = ccx(deck(f",{first}" if first.startswith(";") else first, second))
    model = open_model(path, path.with_suffix(".frd"))
    assert (np.abs(model.frames[-1].stress()).max() > 1e-4) == kept
    assert codes(model, 2) == ["load-kept"] * kept
    assert not codes(model, 1) and not model.warnings


@pytest.mark.parametrize(
    ("model", "steps", "expected"),
    [
        ("9,1,1,0.1;", ["", ""], ["", "load-kept"]),
        ("9,1,1,0.1;", ["*BOUNDARY,OP=NEW;FOOT,1,3", ""], ["", ""]),
        ("", ["*CLOAD;9,1,5", "*CLOAD;9,1,7"], ["", ""]),
        (
            "",
            ["", ",NLGEOM;*STATIC", "", ",Nlgeom=No;*STATIC"],
            ["", "step-non-linear", "step-non-linear", ""],
        ),
        ("", [",;*DYNAMIC;0.1,1", "", ",;*FREQUENCY;2"], ["step-not-static", "", ""]),
        ("", [",;*HEAT TRANSFER", "", "*TEMPERATURE,OP=NEW"], ["step-not-static", "load-kept", ""]),
        ("", ["*CLOAD;9,1,5", ",PERTURBATION;*STATIC"], ["", "step-preloaded"]),
        ("", ["", "*MODEL CHANGE,TYPE=ELEMENT,REMOVE;2", ""], ["", *["keyword-not-harmless"] * 2]),
        ("", ["*CLOAD,OP=NWE", ""], ["keyword-not-harmless", ""]),
        ("", ["*CLAOD;9,1,5"], ["keyword-not-harmless"]),
        ("", ["*CLOAD;9,1,5;*TEMPERATURE;NALL,0"], ["temperature-not-initial"]),
        ("", ["*CLOAD;9,1,1.666666666666666742e+03", "*CLOAD,OP=NEW"], ["number-cut", ""]),
        ("", ["*CLOAD;9,1,1.666666666666666742e+00;10,1,1666.666666666666666742"], [""]),
        ("*INITIAL CONDITIONS,TYPE=STRESS;1,1,200,0,0,0,0,0;", ["", ""], ["keyword-not-harmless"] * 2),
        ("*PLASTIC;355,0;", [""], ["step-non-linear"]),
        ("*MATERIAL,NAME=SPARE;*PLASTIC;355,0;", [""], [""]),
        ("*MPC;BEAM,9,10;", [""], ["step-non-linear"]),
        ("*CONTACT PAIR,INTERACTION=I;ROOF,ROOF;", [""], ["step-non-linear"]),
        (
            "*SURFACE INTERACTION,NAME=I;*SURFACE BEHAVIOR,PRESSURE-OVERCLOSURE=TIED;1e7;"
            "*CONTACT PAIR,INTERACTION=I;ROOF,ROOF;",
            [""],
            [""],
        ),
        (
            "*SHELL SECTION,ELSET=UPPER,MATERIAL=STEEL;1;",
            ["*BOUNDARY;1,1,6", "*BOUNDARY,OP=NEW;1,1,6"],
            ["", "clamps-lost"],
        ),
        (
            "*SHELL SECTION,ELSET=UPPER,MATERIAL=STEEL;1;",
            ["*BOUNDARY;1,1,6", "*BOUNDARY,OP=NEW;1,1,3"],
            ["", ""],
        ),
    ],
)
def test_only_the_steps_concerned_are_named(model, steps, expected, tmp_path):
    found = read(tmp_path, deck(*steps, model=CUBES + model))
    assert [" ".join(codes(found, step)) for step in found.step_warnings] == expected
    assert all(w.doubt == math.inf for warnings in found.step_warnings.values() for w in warnings)


@pytest.mark.parametrize(
    ("steps", "code"),
    [
        (["", ""], "temperature-lost"),
        (["*TEMPERATURE;1,20", ""], "temperature-lost"),
        (["*TEMPERATURE;NALL,20", ""], None),
        (["", "*TEMPERATURE,OP=NEW"], None),
        (["*TEMPERATURE;NALL,20", "*TEMPERATURE;NALL,20,5", "*TEMPERATURE,OP=NEW"], None),
        (["*TEMPERATURE;NALL,20", "*TEMPERATURE;NALL,90", ""], "load-kept"),
    ],
)
def test_temperatures_of_shells_are_followed_as_by_ccx(steps, code, ccx):
    shell = CUBES.replace("C3D8", "S4").replace(
        "1,1,2,3,4,5,6,7,8\n2,5,6,7,8,9,10,11,12", "1,1,2,6,5\n2,5,6,10,9"
    )
    shell = shell.replace(
        "SOLID SECTION, ELSET=EALL, MATERIAL=STEEL", "SHELL SECTION,ELSET=EALL,MATERIAL=STEEL;1"
    )
    path = ccx(deck(*steps, model=shell.replace("FOOT,1,3", "1,1,3;2,1,3;5,1,3;9,1,3;10,1,3")))
    model = open_model(path, path.with_suffix(".frd"))
    if code != "temperature-lost" or CalculiX().version() >= "CalculiX 2.23":  # 2.20 keeps them
        assert (np.abs(model.face_stress(-1)["quad"]).max() > 1e-4) == bool(code)
    assert codes(model, len(steps)) == ([code] if code else [])


def test_a_step_before_one_that_diverged_can_be_used(tmp_path):
    (tmp_path / "a.inp").write_text(deck("*CLOAD;9,1,50", ",NLGEOM;*STATIC,DIRECT;1,1;*CLOAD;TOP,3,-1e12"))
    assert subprocess.run([find_ccx(), "-i", "a"], cwd=tmp_path, capture_output=True).returncode
    model = open_model(tmp_path / "a.inp", tmp_path / "a.frd")
    assert [(w.code, w.doubt) for w in model.warnings_for(0)] == [("results-unfinished", 0)]


def test_a_cut_density_matters_only_under_gravity(tmp_path):
    model = CUBES.replace("1e-3", "7.8499999999999994e-09")
    (unused,), (used,) = (read(tmp_path, deck(load, model=model)).warnings for load in ("", GRAVITY))
    assert (unused.doubt, used.doubt) == (0, math.inf)
    assert "line 37: ccx reads only 20 characters of 7.8499999999999994e-09, and so takes it as 7.85." in used


@pytest.mark.parametrize(
    ("step", "output", "code"),
    [
        (",NLGEOM;*STATIC,DIRECT;0.5,1", "", "step-several-frames"),
        (",NLGEOM;*STATIC,DIRECT;0.5,1", ",FREQUENCY=100", "step-non-linear"),
        (",;*DYNAMIC,DIRECT;1,1", "", "step-not-static"),
        (",;*STATIC;0.5,2", "", None),
    ],
)
def test_results_without_their_deck(step, output, code, ccx):
    path = ccx(deck(f"{step};*CLOAD;9,1,50").replace("FILE", f"FILE{output}"))
    path.unlink()
    assert open_model(path.with_suffix(".frd")).summary()["warning_codes"] == ([code] if code else [])


ORIENTED = CUBES.replace("*SOLID SECTION,", "*ORIENTATION,NAME=O\n0,1,0,0,0,1\n*SOLID SECTION,ORIENTATION=O,")


@pytest.mark.parametrize(
    ("output", "is_local"),
    [
        ("*EL FILE,GLOBAL=NO;S", True),
        ("*NODE FILE,GLOBAL=NO;U,S", True),
        ("*NODE FILE,GLOBAL=NO;U;*EL FILE;S", False),
        ("*EL FILE;S;*EL FILE,GLOBAL=NO;E", False),
        ("*EL FILE,GLOBAL=NO;S;*EL FILE;S", False),
    ],
)
def test_stresses_are_refused_where_ccx_writes_local_axes(output, is_local, ccx):
    plain = ccx(deck("*CLOAD;TOP,3,50", model=ORIENTED), "plain")
    other = ccx(f"{plain.read_text()}*STEP;*STATIC;*CLOAD;TOP,3,50;{output};*END STEP;".replace(";", "\n"))
    results = other.with_suffix(".frd")
    for model in (open_model(other, results), open_model(plain, results), open_model(results)):
        first = model.frames[0].stress()
        if is_local:
            with pytest.raises(InputError, match=r"job\.inp has STRESS of step 2 written in local axes"):
                model.frames[1].stress()
    other.unlink()
    assert np.allclose(open_model(results).frames[1].stress(), first, atol=1e-4) != is_local


def test_another_run_is_judged_by_its_own_deck(ccx):
    clean = ccx(deck("*CLOAD;9,1,50", "*CLOAD,OP=NEW;9,2,50"), "clean")
    kept = ccx(deck("*CLOAD;9,1,50", "*CLOAD;9,2,50"), "kept")
    assert codes(open_model(clean, kept.with_suffix(".frd")), 2) == ["load-kept"]
    assert codes(open_model(kept, clean.with_suffix(".frd")), 2) == []


def test_the_modulus_is_that_at_the_temperature(tmp_path):
    table = CUBES.replace("210000,0.3", "210000,0.3,0\n190000,0.3,200")
    model = read(tmp_path, deck("", "*TEMPERATURE;NALL,200", model=table))
    assert model.materials["STEEL"].youngs_modulus == pytest.approx(208_000)
    assert not codes(model, 1)
    assert [w.doubt for w in model.warnings_of_step(2)] == [pytest.approx(18 / 208)]


def test_what_ties_join(tmp_path):
    joints = (
        "*SURFACE,NAME=SIDE;1,S3;*SURFACE,NAME=SOME,TYPE=NODE;FOOT;5;*TIE,NAME=T;SIDE,ROOF;"
        "*CONTACT PAIR,INTERACTION=I;SOME,ROOF;*EQUATION;3;9,1,1.,10,1,-1.;11,1,1.;2;12,2,1.,1,2,-1.;"
        "*RIGID BODY,ELSET=UPPER,REF NODE=1;*COUPLING,REF NODE=2,SURFACE=ROOF,CONSTRAINT NAME=C;*KINEMATIC;1;"
    )
    model = read(tmp_path, deck(model=CUBES + joints))
    top = [9, 10, 11, 12]
    assert [(t.keyword, (t.dependent + 1).tolist(), (t.independent + 1).tolist()) for t in model.ties] == [
        ("TIE", [1, 2, 5, 6], top),
        ("CONTACT PAIR", [1, 2, 3, 4, 5], top),
        ("EQUATION", [9, 12], [1, 10, 11]),
        ("RIGID BODY", [5, 6, 7, 8, *top], [1]),
        ("COUPLING", top, [2]),
    ]


def test_nodes_that_a_tie_moved_are_accepted(ccx):
    apart = CUBES.replace("2,5,6,7,8,", "2,15,16,17,18,").replace(
        "*ELEMENT", "15,0,0,10.1\n16,10,0,10.1\n17,10,10,10.1\n18,0,10,10.1\n*ELEMENT"
    )
    tie = "*SURFACE,NAME=S;2,S1;*SURFACE,NAME=M;1,S2;*TIE,NAME=T,POSITION TOLERANCE=0.5;S,M;"
    path = ccx(deck("*DLOAD;2,P2,10", model=apart + tie))
    model = open_model(path, path.with_suffix(".frd"))
    np.testing.assert_allclose(model.mesh.points[12:, 2], 10)
    path.write_text(path.read_text().replace("9,0,0,20", "9,0,0,20.1"))
    with pytest.raises(InputError, match="element 2 lies elsewhere"):
        open_model(path, path.with_suffix(".frd"))


def test_fuzzed_steps_give_a_model_or_an_input_error(tmp_path):
    joints = "*TIE,NAME=T;ROOF,ROOF;*EQUATION;2;9,1,1.,10,1,-1.;*MPC;MEANROT,9,10;*RIGID BODY,NSET=TOP;"
    loads = (
        f"*CLOAD,AMPLITUDE=LATE,TIME DELAY=1;TOP,1,5;{GRAVITY};{SPIN}",
        "*TEMPERATURE;NALL,9;*DSLOAD;ROOF,P,5",
    )
    whole = deck(*loads, model=CUBES.replace("0,0.3", "0,0.3,0\n2e5,0.3,9") + joints)
    junk = ["", ",", "\n", "*", "=", "-", "0", "1e999", "nan", "9" * 30, "²", '"', *whole.splitlines(True)]
    random, opened = np.random.default_rng(0), 0
    for _ in range(200):
        text = whole
        for at in random.integers(whole.index("*SURFACE"), len(whole), size=3):
            text = text[:at] + random.choice(junk) + text[at + random.choice([0, 1, 10]) :]
        try:
            opened += read(tmp_path, text).summary()["nodes"] >= 12
        except InputError as error:
            assert "a.inp, line" in str(error)
    assert opened > 30
