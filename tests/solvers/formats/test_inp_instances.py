import numpy as np
import pytest

import femfatigue as ff

DECK = """*Heading
*Part, name="Flat bar"
*Node
1, 0., 0., 0.
2, 10., 0., 0.
3, 10., 5., 0.
4, 0., 5., 0.
*Element, type=S4
1, 1, 2, 3, 4
*Nset, nset=tip, generate
2, 3, 1
*Elset, elset=all
1,
*Surface, type=ELEMENT, name=face
all, SPOS
*Shell Section, elset=all, material=Steel
8., 5
*End Part
*Assembly, name=Assembly
*Instance, name=A-1, part="Flat bar"
*End Instance
*Instance, name=A-2, part="Flat bar"
1., 0., 0.
1., 0., 0., 1., 1., 0., -90.
*End Instance
*Node
1, 50., 0., 0.
*Nset, nset=foot, instance=A-2
1, 4
*Nset, nset=foot
A-1.1
*Surface, type=NODE, name=edge
foot, 1.
*Tie, name=weld, adjust=yes
edge, A-1.face
*End Assembly
*Material, name=Steel
*Elastic
210000., 0.3
"""


def opened(tmp_path, text=DECK):
    (tmp_path / "a.inp").write_text(text)
    return ff.open_model(tmp_path / "a.inp")


def test_instances_are_moved_then_turned_and_keep_their_sets_sections_and_ties(tmp_path):
    model = opened(tmp_path)
    points = model.mesh.points
    assert np.allclose(points[model.node_set("A-1.tip")], [[10, 0, 0], [10, 5, 0]])
    assert np.allclose(points[model.node_set("a-2.tip")], [[1, 0, 10], [1, 5, 10]])
    assert np.allclose(points[model.node_set("foot")], [[0, 0, 0], [1, 0, 0], [1, 5, 0]])
    assert [(s.cell_set, s.cells.tolist(), s.thickness) for s in model.sections] == [
        ("A-1.all", [0], 8),
        ("A-2.all", [1], 8),
    ]
    (tie,) = model.ties
    assert (len(tie.dependent), len(tie.independent), len(points), model.warnings) == (3, 4, 9, ())


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('A-2, part="Flat bar"', "A-2, part=Flat", "line 22: there is no part"),
        ("instance=A-2", "instance=A-3", "no instance 'A-3'"),
        ("name=A-2", "name=a-1", "defined twice"),
        ("*End Part\n", "", r"no \*END PART"),
        ("1., 1., 0., -90.", "1., 0., 0., -90.", "no length"),
        ("*End Part", "*Equation\n2\n1,1,1.,2,1,-1.\n*End Part", "within a part"),
    ],
)
def test_faults_are_named(tmp_path, old, new, words):
    with pytest.raises(ff.InputError, match=words):
        opened(tmp_path, DECK.replace(old, new))
