import json
import subprocess
import sys
import tomllib
from pathlib import Path

import jsonschema
import pytest

import femfatigue as ff
from femfatigue import plugins
from femfatigue.casefiles.templates import case_schema, case_types
from femfatigue.cli import COMMANDS

RULES = {"linear_coarse", "linear_fine", "quadratic", "direct", "through_thickness", "haibach", "xiao_yamada"}


def test_json_holds_the_fixed_keys_and_equals_the_saved_result(cli, cases, v1):
    done = cli("run", cases / "girder-stiffener.toml", "--json")
    printed = json.loads(done.stdout)
    assert done.exit_code == 0
    assert printed["format"] == 1
    assert all(printed["stress"]["hot_spot"][rule] > 80 for rule in RULES)
    assert [printed["life"][concept]["fat"] for concept in ("nominal", "hot_spot", "notch")] == [80, 100, 225]
    assert printed == ff.Result.load("girder-stiffener.result").to_dict() == v1.to_dict()


@pytest.mark.parametrize(("stress", "code"), [(79, 0), (80, 0), (81, 1)])
def test_check_fails_below_a_reserve_factor_of_one(cli, cases, v1, stress, code):
    changes = "--set", f"load.nominal_stress={stress}", "--set", "load.cycles=2e6"
    done = cli("run", cases / "girder-stiffener.toml", "--check", *changes)
    assert done.exit_code == code
    assert f"reserve factor {80 / stress:.3f}".removesuffix(".000") in done.stdout
    assert "hot_spot.through_thickness" in done.stdout


def test_an_endless_life_is_null(cli, cases):
    changes = "--set", "load.nominal_stress=5", "--set", "fatigue.code=eurocode"
    printed = json.loads(cli("run", cases / "plate-stiffener.toml", "--json", *changes).stdout)
    assert printed["life"]["nominal"]["cycles"] is None


def test_a_failed_check_shows_on_the_terminal(cli, cases):
    done = cli("run", cases / "plate-stiffener.toml", "--set", "model.quality=draft")
    assert "Warning: notch: the element size on the notch" in done.stderr


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("detail.throath=4", "did you mean 'throat'"),
        ("detail.type=girder", "choose from"),
        ("detail.type=girder-stifener", "did you mean 'girder-stiffener'"),
        ("lod.cycles=1", "did you mean 'load'"),
        ("detail.throat=0", "detail.throat = 0: must be positive"),
        ("detail.throat=-4", "detail.throat = -4: must be positive"),
        ("detail.throat=nan", "detail.throat = nan"),
        ("detail.throat=four", "must be a number"),
        ("detail.throat=true", "must be a number"),
        ("detail.flange_thickness=0.012", "if this is in metres, write 12"),
        ("load.nominal_stress=80e6", "if this is in Pa, write 80"),
        ("detail.throat=20", "runs through the cope"),
        ("detail.stiffener_width=114", "runs off the flange"),
        ("detail=3", "detail.type is missing"),
        ("load=3", "must be a table"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(cli, cases, change, words):
    done = cli("run", cases / "girder-stiffener.toml", "--set", change)
    assert (done.exit_code, done.stdout) == (2, "")
    assert "girder-stiffener.toml: " in done.stderr
    assert words in done.stderr
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    ("line", "words"),
    [("a = 4,5", "decimal point"), ("a\u00a0= 4", "U+00A0"), ('a = "C:\\Users"', "single quotes")],
)
def test_bad_toml_shows_its_line(cli, line, words):
    Path("case.toml").write_text(f"[detail]\n{line}\n", encoding="utf-8")
    assert words in cli("run", "case.toml").stderr


def test_check_needs_cycles(cli, cases):
    done = cli("run", cases / "girder-stiffener.toml", "--check")
    assert done.exit_code == 2
    assert "load.cycles is missing" in done.stderr


def test_a_missing_ccx_gives_no_result_even_with_a_full_cache(cli, cases, v1, monkeypatch):
    monkeypatch.setenv("FEMFATIGUE_CCX", "no-such-ccx")
    done = cli("run", cases / "girder-stiffener.toml", "--out", "out", "--json")
    assert (done.exit_code, done.stdout) == (3, "")
    assert Path(done.stderr.strip().rpartition("log: ")[2]).is_file()
    assert not Path("out/result.json").exists()


@pytest.mark.parametrize("kind", plugins.names("details"))
def test_a_new_case_holds_the_details_defaults(cli, kind):
    Path("new.toml").write_bytes(cli("new", kind).stdout_bytes)
    assert (
        ff.Case.read("new.toml").detail.dimensions() == plugins.load("details", kind).example().dimensions()
    )


def test_every_case_meets_its_schema_and_a_misspelt_key_does_not(cli, cases):
    texts = [path.read_text(encoding="utf-8") for path in cases.rglob("*.toml") if "model-" not in str(path)]
    texts = [text for text in texts if "[report]" not in text]  # which is no case
    schemas = {kind: case_schema(kind) for kind in ("bridge", "crack", "seams", "butt")}
    for tables in map(tomllib.loads, [*texts, *(cli("new", kind).stdout for kind in case_types())]):
        kind = next((kind for kind in ("bridge", "crack") if kind in tables), None)
        validator = jsonschema.Draft202012Validator(
            schemas[kind or ("butt" if "detail" in tables else "seams")]
        )
        validator.validate(tables)
        assert not validator.is_valid(tables | {"lod": {}})
    wrong = {"detail": {"type": "butt", "throath": 4}, "load": {"nominal_stress": 80}}
    assert not jsonschema.Draft202012Validator(json.loads(cli("new", "butt", "--schema").stdout)).is_valid(
        wrong
    )


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_help(cli, name):
    assert f"{name} [OPTIONS]" in cli(name, "--help").stdout


def test_help_imports_nothing_heavy():
    script = "import sys; from femfatigue.cli import app; app(['--help'], standalone_mode=False); "
    script += "print({'gmsh', 'vtk', 'vtkmodules', 'numpy', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).endswith("set()\n")


def test_a_treated_toe_keeps_its_row_when_the_root_governs(cli):
    Path("peened.toml").write_text(
        '[detail]\ntype = "plate-stiffener"\nstiffener_thickness = 12\nthroat = 4\n'
        "[load]\nnominal_stress = 150\nstress_ratio = 0.1\n"
        '[fatigue]\ntreatment = { method = "peening", yield_strength = 355 }\n'
    )
    rows = [" ".join(line.split()) for line in cli("run", "peened.toml").stdout.splitlines()]
    assert any(row.startswith("Nominal stress toe 150 150 112.5 843,") for row in rows)
    assert any(row.startswith("Nominal stress root, by its notch stress") for row in rows)
