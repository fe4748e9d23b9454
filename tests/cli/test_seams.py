import json
import runpy
import shutil
import sys
import tomllib
from pathlib import Path

import meshio
import pytest
from pytest import approx

from femfatigue.postproc.view.subjects import scene_of
from femfatigue.seams import assess_seams
from femfatigue.tables import read_table


@pytest.fixture
def template(cli):
    Path("case.toml").write_text(cli("new", "seams").stdout, encoding="utf-8")
    return Path("case.toml")


def test_the_template_runs_and_check_sets_the_exit_code(cli, template):
    printed = cli("seams", template)
    assert printed.exit_code == 0
    assert (
        "Bracket" in printed.stdout
        and "left − right" in printed.stdout
        and "Fails: reserve factor 0.8" in printed.stdout
    )
    assert cli("seams", template, "--check").exit_code == 1
    passed = cli("seams", template, "--check", "--json", "--set", "fatigue.code=eurocode")
    assert (passed.exit_code, json.loads(passed.stdout)["passes"]) == (0, True)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("fatigue.code=dvs", "needs yield_strength"),
        ("fatigue.gamma=1", "did you mean 'gamma_"),
        ("load.series=s.csv", "exactly one of"),
        ("model.deck=job.inp", "load.units is missing"),
        ("load.units.vertical=1", "there is no unit load 'lateral'"),
    ],
)
def test_bad_input_names_file_and_remedy(cli, template, change, message):
    refused = cli("seams", template, "--set", change)
    assert refused.exit_code == 2
    assert "case.toml" in refused.stderr and message in refused.stderr


def test_out_replaces_only_an_earlier_result(cli, template):
    template.write_text(template.read_text(encoding="utf-8").replace("Bracket", "=1+1"), encoding="utf-8")
    assert [cli("seams", template, "--out", "out").exit_code for _ in range(2)] == [0, 0]
    assert "\n'=1+1," in Path("out/seams.csv").read_text(encoding="utf-8")
    Path("points.csv").write_text("mine")
    assert cli("seams", template, "--out", ".").exit_code == 2
    assert Path("points.csv").read_text() == "mine"


def test_a_failed_write_keeps_the_results_of_all_codes_and_claims_nothing(cli, template):
    words = "seams", template, "--codes", "iiw,eurocode", "--out", "out"
    assert "Saved 3 files" in cli(*words).stderr
    (blocked := Path("out/eurocode/points.csv")).unlink()
    blocked.mkdir()
    before = {path: path.read_bytes() for path in Path("out").rglob("*") if path.is_file()}
    failed = cli(*words, "--set", "load.group.cycles=1e5")
    assert failed.exit_code == 2 and "Saved" not in failed.stderr
    assert {path: path.read_bytes() for path in Path("out").rglob("*") if path.is_file()} == before


def test_an_incomplete_verdict_is_shown_everywhere_and_is_no_pass(cli, template):
    slip = "--set", "load.group.cycles=100", "--set", "point.stress={vertical=[0.01,0,0],lateral=[0,0,0.01]}"
    done = cli("seams", template, "--check", *slip)
    assert done.exit_code == 1 and "Incomplete" in done.stdout and "Not checked:\n- No range" in done.stdout
    printed = json.loads(cli("seams", template, "--json", *slip).stdout)
    assert (printed["verdict"], printed["passes"]) == ("incomplete", False)
    assert [item["code"] for item in printed["unchecked"]] == printed["warning_codes"] == ["no-stress"]
    cli("report", template, "--out", "r.html", *slip)
    assert "<h3>Not checked</h3>" in Path("r.html").read_text(encoding="utf-8")


def test_a_report_without_a_model(cli, template):
    assert cli("report", template, "--out", "r.html").exit_code == 0
    page = Path("r.html").read_text(encoding="utf-8")
    assert "Fails: reserve factor 0.8" in page and "0.2341" in page and "rebound" in page


def test_the_box_frame(cli, cases, monkeypatch):
    shutil.copytree(cases / "box-frame", "frame", ignore=shutil.ignore_patterns("solved"))
    assert "solved" in cli("seams", "frame/seams.toml").stderr
    monkeypatch.setattr(sys, "argv", ["build.py", "--size", "60"])
    runpy.run_path("frame/build.py", run_name="__main__")

    result = json.loads(cli("seams", "frame/seams.toml", "--json", "--out", "out").stdout)
    worst = result["seams"][0]
    assert (len(result["seams"]), worst["plate"], worst["site"]) == (41, "cross_web", "root")
    assert result["utilisation"] == approx(0.746, rel=0.01)
    table, grid = read_table("out/points.csv"), meshio.read("out/seams.vtu")
    assert len(table) == len(grid.cells[0]) == result["points"]
    assert table.numbers("utilisation") == approx(grid.cell_data["utilisation"][0], abs=1e-5)

    assessed = assess_seams("frame/seams.toml")
    (part,) = (scene := scene_of(assessed)).parts.values()
    assert scene.answer.verdict == assessed.verdict
    assert part.frames[0].fields["reserve_factor"].read().min() == assessed.reserve_factor
    assert part.frames[0].fields["utilisation"].read().max() == assessed.utilisation
    assert part.marks[0].text.startswith(f"{worst['seam']}\nreserve factor ")  # under any field

    # A click describes a point, and the table that it prints selects that point.
    field = part.frames[0].fields["utilisation"]
    label, table = field.about(field.read().argmax())
    for words in ("plate cross_web", "category", f"{worst['high']} − {worst['low']}", "× the design cycles"):
        assert words in label
    (rule,) = tomllib.loads(table)["seam"]
    rules = [
        *tomllib.loads(Path("frame/seams.toml").read_text(encoding="utf-8"))["seam"],
        rule | {"skip": True},
    ]
    without = assess_seams("frame/seams.toml", {"seam": rules})
    assert without.utilisation < assessed.utilisation
    assert "unchecked" in [mark.style for mark in scene_of(without).parts["model"].marks]

    # Each pin bears a quarter of the vertical load, which bends the side beams as beam theory says.
    group = {"name": "g", "cycles": 1e6, "combinations": {"on": {"vertical": 1}, "off": {}}}
    changes = {"load.combinations": None, "load.group": [group], "seam": []}
    points = assess_seams("frame/seams.toml", changes).to_frame()
    points = points.query("plate == 'side_flange' and -330 < x < -120")
    inertia = 2 * (80 * 10 * 50**2 + 80 * 10**3 / 12 + 8 * 100**3 / 12)
    theory = 2500 * (400 + points.x) * (points.z - 50).abs() / inertia
    assert points.range_along.mean() == approx(theory.mean(), rel=0.05)

    for change, message in (
        ("load.units.twist=9", "its steps are 1, 2, 3, 4"),
        ("load.units.twist=1", "own step"),
    ):
        assert message in cli("seams", "frame/seams.toml", "--set", change).stderr
