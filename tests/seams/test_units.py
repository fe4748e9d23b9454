import pytest

import femfatigue as ff
from femfatigue.seams import SeamCase
from femfatigue.seams.loads import UnitLoadResults
from femfatigue.seams.units import ModelFiles, UnitLoads
from femfatigue.solvers.calculix.job import run_ccx


def test_a_step_that_lost_its_supports_is_refused(tee, tmp_path):
    """ccx solves the hinged plate without a word."""
    model = tee(size=20, width=20)
    model.held = [(model.where(x=-100), 1, 3)]
    (tmp_path / "job.inp").write_text(model.deck())
    run_ccx(tmp_path, "job", threads=1, timeout_s=None)
    with pytest.raises(ff.InputError, match=r"load\.units\.load = 2: .* lacks supports"):
        assess(tmp_path, 2)


def assess(folder, step, **units):
    group = {"name": "all", "cycles": 2e6, "combinations": {"on": {"load": 1}, "off": {}}}
    load = {"units": {"load": step}, "group": [group]}
    return ff.assess_seams(SeamCase(model={"deck": folder / "job.inp", **units}, load=load))


def test_clamps_that_became_hinges_are_warned_of(tee, tmp_path):
    """With its supports given anew in each step, as by PrePoMax, a beam bears F l / 4 in place of F l / 8."""
    model = tee(width=20)
    model.held, model.steps = [], {}
    model.sets = {"left": model.where(x=-100), "right": model.where(x=100)}
    for step in ("first", "second"):
        model.pull(step, [0, 0, 2000], z=80)
    supports = "*STATIC\n*BOUNDARY, OP=NEW\nleft, 1, 6\nright, 1, 6\n"
    (tmp_path / "job.inp").write_text(model.deck().replace("*BOUNDARY\n", "").replace("*STATIC\n", supports))
    run_ccx(tmp_path, "job", threads=1, timeout_s=None)
    first, second = assess(tmp_path, 1), assess(tmp_path, 2)
    assert first.seams[0]["range_across"] == pytest.approx(150, rel=0.01)
    assert not first.warnings
    assert "hinges in place of its clamps" in second.warnings[0]


def test_a_buckling_mode_is_no_unit_load(tee, tmp_path):
    model = tee(size=20, width=20)
    model.steps = {}
    model.pull("press", [-1e4, 0, 0], x=100)
    (tmp_path / "job.inp").write_text(model.deck().replace("*STATIC", "*BUCKLE\n2"))
    run_ccx(tmp_path, "job", threads=1, timeout_s=None)
    assert [frame.mode for frame in ff.open_model(tmp_path / "job.frd").frames] == [None, 1, 2]
    with pytest.raises(ff.InputError, match="holds mode shapes"):
        assess(tmp_path, 1)


def in_units(deck, length, force):
    """The deck of a tee with its numbers in units of that many mm and N."""
    scales = {
        "*NODE": [None, length, length, length],
        "*ELASTIC": [force / length**2],
        "*SHELL SECTION": [length],
        "*CLOAD": [None, None, force],
    }
    lines, own = [], []
    for line in deck.splitlines():
        if line.startswith("*"):
            own = scales.get(line.partition(",")[0], [])
        else:
            pairs = zip(line.split(","), [*own, *[None] * 20], strict=False)
            line = ",".join(f"{float(word) / scale:.11e}" if scale else word for word, scale in pairs)
        lines.append(line)
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize(
    ("units", "length", "force"),
    [(("M", "N"), 1000, 1), (("mm", "kn"), 1, 1000), (("in", "lbf"), 25.4, 4.448222)],
)
def test_other_units_give_the_same_stress_and_a_modulus_shows_them(units, length, force, tee, tmp_path):
    model, results = tee(size=20, width=20), []
    for scales, named in (((1, 1), ("mm", "N")), ((length, force), units)):
        (tmp_path / "job.inp").write_text(in_units(model.deck(), *scales))
        run_ccx(tmp_path, "job", threads=1, timeout_s=None)
        results.append(assess(tmp_path, 2, length_unit=named[0], force_unit=named[1]))
    for column in ("range_across", "thickness", "x"):
        assert sorted(results[1].points[column]) == pytest.approx(sorted(results[0].points[column]), abs=0.05)
    assert len(results[1].warnings) == len(results[0].warnings)
    for files in (["job.inp"], ["job.frd"]):
        (warning,) = ff.open_model(*(tmp_path / name for name in files)).warnings
        assert (warning.code, warning.doubt) == ("modulus-units", float("inf"))
        assert f'length_unit = "{units[0].lower()}"' in warning


def test_an_unknown_unit_is_refused(tmp_path):
    with pytest.raises(ff.InputError, match=r"force_unit = 'mn' is not known; choose from N, mN"):
        assess(tmp_path, 1, force_unit="mn")


def test_a_step_is_warned_of_only_where_it_is_used(tee, tmp_path):
    model = tee(size=20, width=20)
    (tmp_path / "job.inp").write_text(model.deck())
    (tmp_path / "other.inp").write_text(model.deck().replace("*CLOAD, OP=NEW", "*CLOAD"))
    run_ccx(tmp_path, "other", threads=1, timeout_s=None)
    files = ModelFiles(deck=tmp_path / "job.inp")

    def warnings(step):
        return UnitLoads.open(
            files, {"a": UnitLoadResults(step=step, results=tmp_path / "other.frd")}
        ).warnings

    assert not warnings(1)
    assert [(w.code, w.place) for w in warnings(2)] == [("load-kept", "Unit load 'a', step 2")]
    (tmp_path / "other.inp").unlink()
    assert [w.code for w in warnings(2)] == ["run-without-deck"]


def test_a_notch_stress_names_a_kept_load(tee, tmp_path):
    (tmp_path / "job.inp").write_text(tee(size=20).deck().replace("*CLOAD, OP=NEW", "*CLOAD"))
    run_ccx(tmp_path, "job", threads=1, timeout_s=None)
    model = ff.open_model(tmp_path / "job.inp", tmp_path / "job.frd")
    detail = {"type": "plate-stiffener", "plate_thickness": 10, "stiffener_thickness": 8, "sides": 1}
    place = {"point": [0, 20, 0], "across": [1, 0, 0], "normal": [0, 0, 1], "reach": 40}
    found = ff.notch_stress(model, step=2, detail=detail, options={"quality": "draft"}, **place)
    assert found.warnings[0].code == "load-kept"


def test_results_without_their_deck_show_their_units(tee, tmp_path):
    deck, results = tmp_path / "job.inp", tmp_path / "job.frd"
    deck.write_text(in_units(tee(size=20, width=20).deck(), 1, 1000))
    run_ccx(tmp_path, "job", threads=1, timeout_s=None)
    deck.write_text(tee(size=10, width=20).deck())
    assert ff.open_model(results).summary()["warning_codes"] == ["run-without-deck"]
    deck.unlink()
    for step in (1, 2):
        units = {"a": UnitLoadResults(step=step)}
        (warning,) = UnitLoads.open(ModelFiles(deck=results), units).warnings
        assert (warning.code, warning.doubt) == ("modulus-units", float("inf"))
        assert not UnitLoads.open(ModelFiles(deck=results, force_unit="kN"), units).warnings


@pytest.mark.parametrize(
    ("load", "codes"),
    [
        ("*CLOAD\n1, 3, 1,5", ["number-cut"]),
        ("*CLOAD\n1, 3, 1,0E+03", ["number-cut"]),
        ("*CLOAD\n1, 3, 15,0", []),
        ("*CLOAD, AMPLITUDE=hump\n1, 3, 1.5", ["load-past-peak"]),
        ("*CLOAD, AMPLITUDE=hump, TIME DELAY=0.5\n1, 3, 1.5", []),
    ],
)
def test_a_load_that_ends_smaller_than_it_was_typed(load, codes, tee, tmp_path):
    model = tee(size=20, width=20).deck().partition("*STEP")[0]
    amplitude = "*AMPLITUDE, NAME=hump\n0, 0, 0.5, 1, 1, 0.1\n"
    (tmp_path / "job.inp").write_text(f"{model}{amplitude}*STEP\n*STATIC\n{load}\n*END STEP\n")
    assert ff.open_model(tmp_path / "job.inp").summary()["warning_codes"] == codes
