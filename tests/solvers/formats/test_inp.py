import numpy as np
import pytest

from femfatigue.errors import InputError
from femfatigue.fe.model import Material
from femfatigue.solvers.formats import frd, inp

DECK = """\
*Heading
A plate, by hand
** a comment
*Node, Nset=All
10, 0, 0, 0
20, 1.E+001, 0
** another, among the data
30, 10., 5d0, 0.
40, , 0.5+1
50, 20, 0, 0
*Element, Type=s4, Elset=Left
7, 10, 20, 30, 40
*ELEMENT, TYPE = S3, ELSET = Right
3, 20, 50,
30
*Nset, Nset=Root, Generate
10, 40, 30
*nset, nset=Mixed
root, 50,
*Elset, Elset=Both
Left, RIGHT
*Material, Name=Steel
*Elastic
210000, .3
*Shell section, Elset=LEFT, Material=STEEL, Offset=0.5
8
*Shell section, Elset=Right, Material=Steel
12.
*Step
*Static
*Boundary
Root, 1, 6
*Cload
50, 3, 1
*Node file, Output=2D
U
*End step
"""


def read(folder, text, encoding="utf-8"):
    (folder / "a.inp").write_bytes(text.encode(encoding))
    return inp.read(folder / "a.inp")


def assert_is_the_plate(model):
    assert model.mesh.points.tolist() == [[0, 0, 0], [10, 0, 0], [10, 5, 0], [0, 5, 0], [20, 0, 0]]
    cells = {kind: model.node_numbers[block].tolist() for kind, block in model.mesh.cells.items()}
    assert cells == {"quad": [[10, 20, 30, 40]], "triangle": [[20, 50, 30]]}
    assert model.node_numbers[model.node_set("MIXED")].tolist() == [10, 40, 50]
    assert model.cell_numbers[model.cell_set("both")].tolist() == [7, 3]
    assert model.thickness.tolist() == [8, 12]
    assert [section.offset for section in model.sections] == [0.5, 0]
    assert model.materials[model.sections[0].material] == Material(210_000, 0.3)
    assert not model.warnings


def test_we_read_what_ccx_reads(ccx):
    ours = inp.read(deck := ccx(DECK))
    assert_is_the_plate(ours)
    theirs = frd.read(deck.with_suffix(".frd"))
    np.testing.assert_array_equal(theirs.mesh.points, ours.mesh.points)
    for kind, cells in ours.mesh.cells.items():
        np.testing.assert_array_equal(theirs.mesh.cells[kind], cells)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (DECK.upper(), "utf-8-sig"),
        (DECK.lower().replace("\n", "\r\n"), "utf-16"),
        (DECK.replace("by hand", "Brücke").replace("\n", "\r"), "cp1252"),
        (DECK.replace(", ", " ,\t").replace("\n", "  \n\n  "), "ascii"),
        (DECK.replace(" ", "\xa0").rstrip(), "utf-8"),
    ],
    ids=["upper", "utf-16", "cp1252", "blanks", "no-break spaces"],
)
def test_as_people_save_it(text, encoding, tmp_path):
    assert_is_the_plate(read(tmp_path, text, encoding))


def test_includes(tmp_path):
    (parts := tmp_path / "Teile ä").mkdir()
    nodes, sets = "10, 0, 0, 0\n20, 1.E+001, 0\n", "*Elset, Elset=Both\nLeft, RIGHT\n"
    (parts / "nodes.inp").write_text(nodes.rstrip())
    (parts / "outer.inp").write_text("*include, input=inner.inp\n")
    (parts / "inner.inp").write_text(sets)
    text = DECK.replace(nodes, "*INCLUDE, INPUT=Teile ä\\nodes.inp\n")
    text = text.replace(sets, '*Include,Input="Teile ä/outer.inp"\n')
    assert_is_the_plate(read(tmp_path, text))
    (parts / "inner.inp").write_text(sets + "Lfet\n")
    with pytest.raises(InputError, match=r"inner\.inp, line 3: there is no element set 'Lfet'.*Left"):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("50, 20, 0, 0", "50, 2O, 0, 0", "line 10: '2O' is not a finite number"),
        ("50, 20, 0, 0", "50, nan, 0, 0", "line 10: 'nan' is not a finite number"),
        ("50, 20, 0, 0", "50, 20,5, 0,0, 0,0", "line 10: .*decimal points"),
        ("7, 10, 20", "7, 11, 20", "line 12: element 7 names node 11"),
        ("3, 20, 50,\n30", "3, 20, 50,", "line 14: element 3 has 2 of its 3 nodes"),
        ("3, 20, 50", "7, 20, 50", "line 14: element 7 is defined twice"),
        ("10, 40, 30", "40, 10", "line 17: GENERATE"),
        ("Material=STEEL", "Material=Stel", "line 25: there is no material 'STEL'"),
        ("\n8\n", "\n-8\n", "line 25: .*thickness above 0"),
        ("*End step\n", "", "line 29: .*cut off"),
        ("** a comment", "*Include, Input=a.inp", "line 3: 'a.inp' includes itself"),
        ("** a comment", "*Include, Input=b.inp", "line 3: the included file 'b.inp' is not there"),
        ("** a comment", "*Ngen", "line 3: .*Abaqus"),
        ("** a comment", "\0\0", "line 3: binary data"),
        (DECK, "[TITLE]\nA water network\n", "line 1: this is not a CalculiX deck"),
        (DECK[DECK.index("*Element") :], "", "line 10: .*cut off"),
    ],
    ids=lambda text: text[:20].replace("\0", ""),
)
def test_faults_are_named_with_their_line(right, wrong, message, tmp_path):
    with pytest.raises(InputError, match=rf"a\.inp, {message}"):
        read(tmp_path, DECK.replace(right, wrong))


@pytest.mark.parametrize(
    ("right", "doubtful", "warning"),
    [
        ("\n8\n", "\n8,5\n", "line 26: ccx reads the thickness '8,5' as 8;"),
        ("root, 50", "root, 51", "names 1 undefined nodes, such as 51"),
        ("50, 20, 0, 0", "50, 20, 1.7302535485473438E-06, 0", "line 10: ccx reads only 20 characters"),
        ("*Step", "*Element, Type=U1\n9, 10, 20\n*Step", "'U1' are left out"),
    ],
)
def test_warnings(right, doubtful, warning, tmp_path):
    (found,) = read(tmp_path, DECK.replace(right, doubtful)).warnings
    assert warning in found


def test_integration_points_after_a_thickness_are_passed_over(tmp_path):
    assert_is_the_plate(read(tmp_path, DECK.replace("\n8\n", "\n8., 5\n")))


def test_a_network_counts_with_its_open_ends(tmp_path):
    model = read(tmp_path, DECK.replace("*Step", "*Element, Type=D\n8, 0, 10, 20\n9, 20, 50, 0\n*Step"))
    assert model.node_numbers[model.mesh.cells["line3"]].tolist() == [[10, 20, 10], [20, 50, 50]]
    assert not model.warnings


def test_a_vast_generated_set_takes_no_memory(tmp_path):
    model = read(tmp_path, DECK.replace("10, 40, 30", "1, 9999999999"))
    assert len(model.node_set("root")) == 5


def test_fuzzed_decks_give_a_model_or_an_input_error(tmp_path):
    random, refusals = np.random.default_rng(0), 0
    junk = ["", ",", "\n", "*", "=", "-", "0", "1e999", "9" * 30, "²", '"', *DECK.splitlines(keepends=True)]
    for _ in range(400):
        text = DECK
        for at in random.integers(len(DECK), size=random.integers(1, 3)):
            text = text[:at] + random.choice(junk) + text[at + random.choice([0, 1, 10]) :]
        try:
            model = read(tmp_path, text)
        except InputError as error:
            refusals += 1
            assert "a.inp, line" in str(error)
        else:
            assert np.isfinite(model.mesh.points).all()
            assert model.summary()["elements"] == len(model.cell_numbers)
    assert 40 < refusals < 360
