"""No character in a title or a label breaks a file, gives a traceback, or reaches the terminal as a code."""

import json
import re

import openpyxl
import pytest

from femfatigue.tables import read_table, write_table

ODD = "Träger σ $x^{$ \\frac <b>&\"' 😀 \x00\x07\x1b[31m\r\x7f\x9b\u202e\ufffe\uffff end"
CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202e]")


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_a_table_opens_whatever_its_labels(ending, tmp_path):
    path = write_table(tmp_path / f"t.{ending}", ["label", "x"], [["Träger", 1], [ODD + "\udcff", 2]])
    if ending == "csv":
        assert path.read_bytes().startswith(b"\xef\xbb\xbflabel")
    else:
        assert openpyxl.load_workbook(path).active["A3"].value.startswith("Träger σ")
    assert read_table(write_table(path, ["label", "x"], [["Träger", 1]])).texts("label") == ["Träger"]


def test_a_plain_csv_file_has_no_mark(tmp_path):
    assert write_table(tmp_path / "t.csv", ["label"], [["a"]]).read_bytes() == b"label\r\na\r\n"


@pytest.mark.parametrize(
    "commands",
    [
        [("run", "plate-stiffener", "--out", "r"), ("report", "r", "--out", "r.html")],
        [("sweep", "plate-stiffener", "--vary=load.nominal_stress=50,60", "--export=t.xlsx", "--plot=t.png")],
        [("bridge", "bridge", "--plots", "p"), ("report", "bridge", "--out", "r.html")],
        [("crack", "crack", "--plot", "c.png")],
    ],
    ids=lambda commands: commands[0][0],
)
@pytest.mark.filterwarnings("error:Glyph")
def test_a_title_and_a_name(commands, cli, tmp_path):
    kind, quoted = commands[0][1], json.dumps(ODD, ensure_ascii=False).replace("\x7f", "\\u007f")
    text = re.sub(r"(?m)^title = .*", "", cli("new", kind).stdout)
    text = re.sub(r"(?m)^name = .*", lambda _: f"name = {quoted}", text, count=1)
    (tmp_path / "case.toml").write_text(f"title = {quoted}\n{text}", encoding="utf-8")
    for command in commands:
        done = cli(*("case.toml" if word == kind and at else word for at, word in enumerate(command)))
        assert done.exit_code == 0, done.output
        assert not CONTROL.search(done.output)
