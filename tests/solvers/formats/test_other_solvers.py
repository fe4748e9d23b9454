import meshio
import numpy as np
import pytest

import femfatigue as ff
from femfatigue.fe.elements import ELEMENTS
from femfatigue.seams import SeamCase, assess_seams
from femfatigue.solvers.formats import rst, vtk_process, vtk_reading
from femfatigue.solvers.formats.rst_process import ResultFile, ResultSet


@pytest.fixture(autouse=True)
def vtk_in_this_process(monkeypatch):
    monkeypatch.setattr(vtk_reading, "call", lambda load, path, timeout: vtk_process.load(path))


def tee(path, *, shared=False, local=False, thickness=True):
    """A flange in x and y, and a web in z whose faces bear 20 ± (100 − z) MPa."""
    square = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
    grid = 4.0 * (np.indices((10, 3)).reshape(2, -1).T[:, None] + square).reshape(-1, 2)
    u, y, flat = *grid.T, np.zeros(len(grid))
    points = np.concatenate([np.c_[u, y, flat], np.c_[u - 40, y, flat], np.c_[flat, y, u]])
    on_web, cells = np.arange(len(points)) >= 2 * len(grid), np.arange(len(points)).reshape(-1, 4)
    data = {name: np.zeros((len(points), 6)) for name in ("stress_bottom", "stress_top")}
    for sign, values in zip((-1, 1), data.values(), strict=True):
        values[on_web, 0 if local else 2] = 20 + sign * (100 - u)
    by_cell = {"Thickness": [np.where(on_web[::4], 10.0, 12.0)]} if thickness else {}
    if shared:
        points, first, index = np.unique(points, axis=0, return_index=True, return_inverse=True)
        cells, data = index.ravel()[cells], {name: values[first] for name, values in data.items()}
    meshio.Mesh(points, {"quad": cells}, data, by_cell).write(path)
    return path


def assessed(deck, **load):
    group = {"name": "g", "cycles": 1e5, "combinations": {"on": {"f": 1}, "off": {}}}
    model = {"deck": deck, "stress_order": "xx yy zz xy yz xz"}
    return assess_seams(SeamCase(model=model, load={"units": {"f": load or 1}, "group": [group]}))


def test_a_vtu_of_shells_gives_the_stress_on_the_right_face(tmp_path):
    result = assessed(tee(tmp_path / "a.vtu"))
    (seam,) = result.seams
    # A linear cell's stress is taken to belong to its middle, which is read a little further out.
    assert seam["range_across"] == pytest.approx(120, rel=0.02)
    assert (seam["plate"], seam["side"], seam["normal_x"]) == ("t10", "top", pytest.approx(-1))
    assert (result.verdict, result.warning_codes) == ("passes", ())
    other = assessed(tmp_path / "a.vtu", results=tee(tmp_path / "b.vtu"))
    assert other.reserve_factor == result.reserve_factor


@pytest.mark.parametrize(
    ("key", "code"), [("shared", "shell-stress-averaged"), ("local", "shell-stress-local")]
)
def test_a_vtu_whose_stresses_mislead_is_warned_of(tmp_path, key, code):
    assert code in [w.code for w in ff.open_model(tee(tmp_path / "a.vtu", **{key: True})).warnings]


def test_a_vtu_whose_plates_share_a_mean_is_read_clear_of_the_joint(tmp_path):
    """The flange has 100 MPa, of which the mean with the web leaves two thirds on the line of nodes."""
    mesh = meshio.read(tee(tmp_path / "a.vtu", shared=True))
    x, _, z = mesh.points.T
    for values in mesh.point_data.values():
        values[:] = np.outer(np.where(x == 0, 67 * (z == 0), 100), [1, 0, 0, 0, 0, 0]) + 1e-3
    mesh.points *= 3
    mesh.write(tmp_path / "a.vtu")
    assert assessed(tmp_path / "a.vtu").seams[0]["range_across"] == pytest.approx(100, rel=0.001)


def test_shells_without_a_thickness_are_refused(tmp_path):
    with pytest.raises(ff.InputError, match="cell data named thickness"):
        ff.open_model(tee(tmp_path / "a.vtu", thickness=False))


def ansys(monkeypatch, ansys_type, points, nodes, stress, angles=None, sections=None):
    record, moved = np.array([1, 1, 1, 1, 0, 0, 0, 0, 7, 0, *nodes]), np.zeros((len(points), 3))
    result = ResultSet(1, 1, 1.0, moved, [np.ravel(stress)], [angles])
    numbers, materials = np.arange(len(points)) + 1, {1: {"EX": 2e5, "NUXY": 0.3}}
    file = ResultFile(
        0, 1, numbers, points, [record], {1: ansys_type}, sections or {}, materials, {}, {}, [result]
    )
    monkeypatch.setattr(rst, "read_apart", lambda *_: file)
    return rst.read("file.rst")


def test_a_shell_of_ansys_is_turned_into_global_axes(monkeypatch):
    points, stress = np.array([[0.0, 0, 0], [0, 1, 0], [0, 1, 1], [0, 0, 1]]), np.zeros((3, 4, 6))
    stress[..., 0] = [[-5], [9], [2]]  # bottom, top and middle, along the element's x
    model = ansys(
        monkeypatch, 181, points, [1, 2, 3, 4], stress, np.tile([90.0, 90, 0], 4), {1: np.r_[2, 0, 0, 6.0, 1]}
    )
    assert np.allclose(model.face_stress(0)["quad"][0], np.outer([-5, 9], [0, 1, 0, 0, 0, 0]))
    assert model.thickness.tolist() == [6]


def test_a_collapsed_brick_of_ansys_is_a_tetrahedron_with_its_stress_at_every_node(monkeypatch):
    points = ELEMENTS["tetra10"].nodes
    nodes = np.array([1, 2, 3, 3, 4, 4, 4, 4, 5, 6, 3, 7, 4, 4, 4, 4, 8, 9, 10, 10])
    field = np.outer(points @ [1, 2, 3], np.arange(6))
    model = ansys(monkeypatch, 186, points, nodes, field[nodes[:8] - 1])
    assert model.mesh.cells["tetra10"].tolist() == [list(range(10))]
    assert np.allclose(model.frames[0].stress(), field)


@pytest.mark.parametrize("suffix", ["rst", "rmed"])
def test_a_file_that_cannot_be_read_names_its_cause(tmp_path, suffix):
    (tmp_path / f"a.{suffix}").write_text("Title\n=====\n")
    with pytest.raises(ff.InputError, match=r"damaged|pip install"):
        ff.open_model(tmp_path / f"a.{suffix}")


def test_code_asters_stresses_by_element_are_averaged_at_their_nodes(tmp_path):
    mc = pytest.importorskip("medcoupling")
    grid = mc.MEDCouplingCMesh("mesh")
    grid.setCoords(*(mc.DataArrayDouble(values) for values in ([0.0, 1, 2], [0.0, 1], [0.0, 1])))
    mesh = grid.buildUnstructured()
    mesh.convertLinearCellsToQuadratic(0)
    places = mesh.getCoords().toNumPyArray()[[n for cell in (0, 1) for n in mesh.getNodeIdsOfCell(cell)]]
    field = mc.MEDCouplingFieldDouble(mc.ON_GAUSS_NE)
    values = mc.DataArrayDouble(np.outer(places @ [1, 2, 3] + np.repeat([-1, 1], 20), np.arange(1.0, 7)))
    values.setInfoOnComponents(["SIXX", "SIYY", "SIZZ", "SIXY", "SIXZ", "SIYZ"])
    field.setMesh(mesh), field.setArray(values), field.setName("resu____SIGM_ELNO")
    mc.WriteField(str(tmp_path / "a.rmed"), field, True)
    model = ff.open_model(tmp_path / "a.rmed")
    points, element = model.mesh.points, ELEMENTS["hexahedron20"]
    expected = np.outer(points @ [1, 2, 3] + np.sign(points[:, 0] - 1), [1, 2, 3, 4, 6, 5])
    assert np.allclose(model.frames[0].stress(), expected)
    jacobian = element.gradient(element.nodes) @ points[model.mesh.cells["hexahedron20"]][:, None]
    assert np.allclose(np.linalg.det(jacobian), 1 / 8)
