from pathlib import Path

import pytest
import tomli_w

from femfatigue.postproc.report import figures

PLATE = '[detail]\ntype = "plate-stiffener"\n[load]\nnominal_stress = 100\n'


@pytest.fixture(autouse=True)
def _no_pictures(monkeypatch):
    monkeypatch.setattr(figures, "pictures", lambda *arguments, **options: {})


def test_a_case_is_run_and_only_an_earlier_report_is_replaced(cli):
    Path("plate.toml").write_text(PLATE)
    Path("plate.html").write_text("mine")
    refused = cli("report", "plate.toml")
    assert refused.exit_code == 2 and "--out" in refused.stderr
    assert Path("plate.html").read_text() == "mine"

    Path("plate.html").unlink()
    for cycles, verdict in ((1e5, "Passes"), (1e7, "Fails")):
        done = cli("report", "plate.toml", "--set", f"load.cycles={cycles}")
        assert (done.exit_code, done.stdout) == (0, "")
        assert f">{verdict}: reserve factor" in Path("plate.html").read_text(encoding="utf-8")
    assert sorted(path.name for path in Path().iterdir()) == ["plate.html", "plate.toml"]


@pytest.mark.parametrize(
    ("kind", "headings"),
    [("bridge", ["Stages of the assessment"]), ("crack", ["Growth", "Fracture", "Inspection", "Scatter"])],
)
def test_the_kind_of_case_is_told_from_its_tables(cli, kind, headings):
    Path("case.toml").write_text(cli("new", kind).stdout, encoding="utf-8")
    assert cli("report", "case.toml", "--out", "out.html").exit_code == 0
    page = Path("out.html").read_text(encoding="utf-8")
    assert all(f">{heading}</h" in page for heading in headings)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["missing.toml"], "does not exist"),
        (["notes.txt"], "has no report"),
        (["."], "result.json"),
        (["plate.toml", "--out", "plate.toml"], "ends in .html"),
        (["plate.toml", "--out", "nowhere/a.html"], "folder nowhere does not exist"),
        (["plate.toml", "--variant", "1"], "--variant is for a sweep"),
        (["plate.toml", "--set", "detail.throat=-1"], "detail.throat"),
        (["plate.toml", "plate.toml", "--set", "detail.throat=4"], "go with one source"),
        (["cover.toml"], "report.parts is missing"),
        (["both.toml"], "[report] needs a file of its own"),
    ],
)
def test_bad_input_is_refused_before_any_work(cli, arguments, words):
    Path("plate.toml").write_text(PLATE)
    Path("notes.txt").touch()
    Path("cover.toml").write_text("[report]\njob = 7")
    Path("both.toml").write_text(f"{PLATE}[report]\njob = 7")
    done = cli("report", *arguments)
    assert done.exit_code == 2 and words in done.stderr and "Solving" not in done.stderr
    assert not list(Path().glob("*.html"))


def test_a_document_of_several_parts_passes_only_if_all_do(cli):
    Path("job").mkdir()
    for name, cycles in (("sound", 100), ("cracked", 1e9)):
        crack = {"shape": "root", "thickness": 20, "throat": 7}
        case = {"crack": crack, "load": {"nominal_stress": 50, "cycles": cycles}}
        Path(f"job/{name}.toml").write_text(tomli_w.dumps(case))
    cover = {"project": "Lot </style> 3", "job": 24117, "revision": "A", "notes": "First <b>note"}
    Path("job/all.toml").write_text(tomli_w.dumps({"report": cover | {"parts": ["sound.toml"]}}))
    flags = ["--revision", "B", "--note", "Second note", "--assumption", "As drawn"]
    assert cli("report", "job/all.toml", "job/cracked.toml", *flags).exit_code == 0
    page = Path("all.html").read_text(encoding="utf-8")
    words = [
        "Fails: 1 of 2 parts passes",
        "Part B. ",
        "<dd>24117",
        "<dd>B",
        "First &lt;b&gt;note",
        "Second note",
        "As drawn",
    ]
    assert [word for word in words if word not in page] == [] and page.count("</style>") == 1
