"""What is drawn: its values, its words and where they stand."""

import io
import itertools
from dataclasses import replace

import matplotlib
import numpy as np
import pytest
from PIL import Image

import femfatigue as ff
from femfatigue.fe import tensors
from femfatigue.fe.geometry import face_points
from femfatigue.fe.imported.opening import open_model
from femfatigue.fe.probe import locate
from femfatigue.meshes import Cruciform
from femfatigue.postproc.view import pictures
from femfatigue.postproc.view.boundary import flat_axis, symmetry_planes
from femfatigue.postproc.view.camera import to_screen
from femfatigue.postproc.view.colours import BANDS, ColourScale
from femfatigue.postproc.view.controls import Controls
from femfatigue.postproc.view.offscreen import offscreen, photograph
from femfatigue.postproc.view.overlay import plain
from femfatigue.postproc.view.scene import ColourField, Mark, Scene, SceneFrame, ScenePart
from femfatigue.postproc.view.settings import choose
from femfatigue.postproc.view.subjects import scene_of

SIZE = 800, 560


@pytest.fixture(scope="module")
def girder(v1):
    with offscreen(scene_of(v1), SIZE) as viewer:
        yield viewer


def drawn(viewer, **options):
    """The places and values of all that is coloured."""
    viewer.draw(choose(viewer.scene, **options))
    data = list(viewer.stage.surfaces.values())
    used = [np.unique(d.triangulate().regular_faces) for d in data]
    return [
        np.concatenate([d[name][u] for d, u in zip(data, used, strict=True)]) for name in ("place", "value")
    ]


def words(viewer, **options):
    viewer.draw(choose(viewer.scene, **options))
    viewer.look()
    viewer.overlay.lay_out()
    return " / ".join(" ".join(text.split()) for text in viewer.overlay.words())


def test_the_global_model_names_its_supports_load_and_peak(girder, v1):
    text = words(girder, level="global", mirror=False)
    peak = f"{v1.stress.hot_spot.linear_coarse:.1f} MPa"
    for expected in ("symmetry: ux = 0", "support: uy = 0", "support: uz = 0", "load: bending 80 MPa", peak):
        assert expected in text
    assert "/ MPa" in text and "toe" in words(girder, level="global", focus="weld")


def test_it_opens_on_the_governing_weld(girder, v1):
    text = words(girder)
    assert (girder.settings.level, girder.settings.focus) == ("notch", "weld")
    assert f"{v1.stress.notch.toe:.1f} MPa" in text and "cut faces" not in text


def test_plates_differ_in_colour(girder):
    girder.draw(choose(girder.scene, level="global", field="none"))
    (data,) = girder.stage.surfaces.values()
    assert len(np.unique(data["colour"], axis=0)) == len(girder.scene.parts["global"].mesh.cell_sets) > 3


def test_all_warnings_can_be_read(two_frames):
    warnings = tuple(f"Warning {n} " + "goes on and " * 30 + f"ends {n}." for n in range(7))
    with offscreen(replace(scene_of(two_frames), warnings=warnings), SIZE) as viewer:
        text = " ".join(words(viewer, warnings=page) for page in (1, 2, 3))
    assert all(f"ends {n}." in text.replace(" / ", " ") for n in range(7)) and "page 3 of 3" in text


@pytest.mark.parametrize(
    ("values", "reverse"), [([0, 0.99, 1, 1.01, 40], False), ([3, 1.01, 1, 0.99, 0.2], True)]
)
def test_what_fails_is_red(values, reverse):
    scale = ColourScale.of(ColourField("", "", None, allowed=1, least_is_worst=reverse), np.array(values))
    red, green, _, _ = scale.colours[
        np.minimum(scale.shares(np.array(values)) * BANDS, BANDS - 1).astype(int)
    ].T
    assert ((red > 100) & (green < 100)).tolist() == [False, False, False, True, True]
    assert "1" in [word for _, word in scale.ticks()]


def test_nested_models_name_their_cut_faces(girder):
    text = words(girder, level="nested")
    for expected in ("global model", "hot_spot submodel: cut faces"):
        assert expected in text


def test_read_out_points_carry_the_results_numbers_and_do_not_overlap(girder, v1):
    text = words(girder, focus="hot_spot.quadratic")
    for name, value in v1.reading("hot_spot.quadratic").parts.items():
        assert f"{name} = {value:.1f} MPa" in text
    overlay = girder.overlay
    labels = [actor for actor in overlay._texts[: overlay._used] if actor.GetTextProperty().GetFrame()]
    boxes = [(np.array(a.GetPosition()), np.add(a.GetPosition(), overlay._size(a))) for a in labels]
    assert len(boxes) >= 4 and all((low >= 0).all() and (high <= SIZE).all() for low, high in boxes)
    for (low, high), (other_low, other_high) in itertools.combinations(boxes, 2):
        assert (np.minimum(high, other_high) <= np.maximum(low, other_low)).any()


def test_a_label_says_when_its_point_is_hidden(girder):
    assert "cycles (hidden)" in words(girder, focus="notch.root", clip=False)
    assert "(hidden)" not in words(girder, focus="notch.root")


def test_a_users_model_is_turned_to_show_its_peak(two_frames):
    behind = Mark("worst", np.array([[0.0, 1.0, 1.0]]))
    with offscreen(
        Scene("", {"model": ScenePart(open_model(two_frames).mesh, marks=(behind,))}), SIZE
    ) as viewer:
        assert words(viewer).endswith("/ worst") and viewer.pose().eye[0] < 0


def test_a_set_of_nodes_tints_only_whole_faces(girder):
    body = girder._bodies["hot_spot"]
    a, b, c = body.places[body.faces("cut")].transpose(1, 0, 2)
    sides = face_points(body.mesh, body.mesh.node_sets["cut"])
    exact = sum(np.linalg.norm(side.areas, axis=-1).sum() for side in sides)
    assert np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2 == pytest.approx(exact, rel=1e-3)


def test_a_section_shows_the_solutions_stress(girder, v1):
    solution = v1.levels["notch"]
    places, values = drawn(girder, focus="notch.toe", field="von_mises", mirror=False)
    assert girder.shape.height(places).max() < 0.01
    some = np.flatnonzero(np.linalg.norm(places - v1.reading("notch.toe").point, axis=1) < 1.5)[::20]
    expected = tensors.von_mises(locate(solution.mesh, places[some]).stress(solution, averaged=True))
    assert len(some) > 50 and values[some] == pytest.approx(expected, rel=0.01)


def test_unaveraged_stress_reaches_the_cells_own_peak(girder, v1):
    solution = v1.levels["notch"]
    cells, nodes = solution.stress["hexahedron20"], solution.nodal_stress
    for averaged, stress in ((False, cells), (True, nodes)):
        peak = drawn(girder, level="notch", averaged=averaged)[1].max()
        assert peak == pytest.approx(tensors.principal(stress).max(), rel=2e-3)
    assert tensors.principal(cells).max() > 1.004 * tensors.principal(nodes).max()


@pytest.mark.parametrize(("field", "sign"), [("xx", 1), ("zx", -1), ("yz", 1), ("ux", -1), ("uz", 1)])
def test_a_mirror_turns_the_sign_of_what_points_through_it(girder, field, sign):
    places, values = drawn(girder, level="global", field=field)
    own, image = np.split(values, 2)
    assert places[len(own) :] == pytest.approx(places[: len(own)] * [-1, 1, 1])
    assert own.any() and np.array_equal(image, sign * own)


def test_the_deformed_shape_is_enlarged_as_it_says(girder, v1):
    text = words(girder, level="global", field="uz", deformed=True, mirror=False)
    factor = float(text.split("eformed × ")[1].split()[0])
    (data,) = girder.stage.surfaces.values()
    assert np.allclose((data.points - data["place"])[:, 2], factor * data["value"])


def test_the_colour_of_a_pixel_is_that_of_its_value(cruciform):
    with offscreen(scene_of(cruciform), SIZE) as viewer:
        viewer.draw(choose(viewer.scene, level="global", edges=False, labels=False))
        image, scale = photograph(viewer), viewer.overlay.scale
        x, y = to_screen(viewer.plotter.renderer, np.array([[60.0, 0, 0]]))[0]
    colours = matplotlib.colormaps["viridis"](np.linspace(0, 1, 256))[:, :3] * 255
    share = np.linalg.norm(colours - image.getpixel((int(x), SIZE[1] - int(y))), axis=1).argmin() / 255
    assert scale.low + share * (scale.high - scale.low) == pytest.approx(100, rel=0.05)


def test_a_life_near_the_cut_off_is_painted_as_it_is_printed():
    load = {"spectrum": ff.Spectrum([18.0], [1e7])}
    result = ff.run(Cruciform(plate_thickness=20, throat=7), fatigue={"code": "eurocode"}, **load)
    (toe,) = (life for life in result.life.notch.others if life.place == "toe")
    with offscreen(scene_of(result), SIZE) as viewer:
        places, cycles = drawn(viewer, level="notch", field="life")
        near = np.linalg.norm(places - result.reading("notch.toe").point, axis=1) < 1
        assert np.nanmin(cycles[near]) == pytest.approx(toe.cycles) and toe.cycles < 1e8
        assert 10**viewer.overlay.scale.low == pytest.approx(result.life.notch.cycles)
        assert np.isnan(cycles[np.abs(places[:, 0]) > 25]).all()


def test_variants_share_the_camera_and_the_colours(tmp_path):
    study = ff.sweep(Cruciform(), {"throat": [4, 14]}, nominal_stress=80, out=tmp_path, jobs=1)
    with offscreen(scene_of(study), SIZE) as viewer:
        viewer.plotter.render = lambda: None
        controls = Controls(viewer, choose(viewer.scene, focus="notch.root", beside="2"))
        other, peaks = viewer.under(SIZE[0]), [variant.result.reading("notch.root") for variant in study]
        viewer.plotter.render_window.Render()
        assert other.overlay.scale == viewer.overlay.scale
        assert viewer.overlay.scale.high == pytest.approx(peaks[0].value, rel=0.03)
        for pane in (viewer, other):  # either pane leads
            pane.renderer.camera.zoom(1.5)
            zoomed = pane.renderer.camera.parallel_scale
            viewer.plotter.render_window.Render()
            assert viewer.renderer.camera.parallel_scale == other.renderer.camera.parallel_scale == zoomed
        pixels = [
            to_screen(pane.renderer, np.array([p.point]))
            for pane, p in zip((viewer, other), peaks, strict=True)
        ]
        keys = viewer.overlay.room()[0]
        assert pixels[0] == pytest.approx(pixels[1] + [keys / 2, 0], abs=0.5)

        scale = viewer.overlay.scale
        controls.press("v")
        assert viewer.scene.title.startswith("Variant 2") and viewer.overlay.scale == scale
        assert viewer.renderer.camera.parallel_scale == zoomed
        assert to_screen(viewer.renderer, np.array([peaks[1].point])) == pytest.approx(pixels[0])

        viewer.draw(choose(viewer.scene, variant="1", beside="2", focus="weld"))
        viewer.look()
        viewer.plotter.render_window.Render()
        for pane, peak in zip((viewer, other), ("root", "toe"), strict=True):  # the larger weld fits too
            assert any(f"Notch stress, {peak}" in text for text in pane.overlay.words())


def test_symmetry_and_plane_strain_are_told_from_the_node_sets(v1, cruciform):
    solid, plane = v1.levels["global"].mesh, cruciform.levels["notch"].mesh
    assert (symmetry_planes(solid), flat_axis(solid)) == ({0: 0.0}, None)
    assert (symmetry_planes(plane), flat_axis(plane)) == ({0: 0.0}, 1)
    clamped = dict.fromkeys(("fix_x", "fix_y", "fix_z"), solid.node_sets["fix_x"])
    assert symmetry_planes(replace(solid, node_sets=clamped)) == {}


def test_a_users_deck_is_not_mirrored_for_the_name_of_a_set(v1_folder):
    model = open_model(*(next(v1_folder.glob(f"*/global.{suffix}")) for suffix in ("inp", "frd")))
    with offscreen(scene_of(model), SIZE) as viewer:
        places, _ = drawn(viewer)
        text = words(viewer, highlight="WEB")
    assert places[:, 0].min() == 0 and f"{len(model.cell_set('web'))} elements" in text
    assert f"peak {np.abs(tensors.principal(model.frames[0].stress())).max():.4g}" in text


def test_frames_of_a_users_file(two_frames):
    with offscreen(scene_of(two_frames), SIZE) as viewer:
        places, values = drawn(viewer, frame=2, field="xx", clip=True)
        assert "Frame 2 of 2" in words(viewer, frame=2)
    assert values == pytest.approx(2 * (10 + places[:, 0]))


@pytest.mark.parametrize("subject", ["result", "case", "file"])
def test_every_key_works_on_every_kind_of_subject(subject, cruciform, two_frames, monkeypatch):
    monkeypatch.setattr("femfatigue.postproc.view.controls._FLIGHT", 1e-9)
    scene = scene_of({"result": cruciform, "case": cruciform.case, "file": two_frames}[subject])
    with offscreen(scene, (400, 300)) as viewer:
        viewer.plotter.render = lambda: viewer.overlay.lay_out()
        controls, seen = Controls(viewer, choose(scene)), set()
        for key in sorted(controls._actions.keys() - {"q"}):
            controls.press(key)
            seen.add(viewer.settings)
    assert len(seen) > len(controls._actions) / 2


def test_values_at_points_of_their_own_can_be_clicked(two_frames, capsys):
    mesh = open_model(two_frames).mesh
    points = np.array([[2.0, 0, 2], [2, 0, 1]])
    beads = ColourField("Utilisation", "", lambda: np.array([0.25, 0.75]), points=points, limits=(0, 1))
    scene = Scene(
        "Seams", {"model": ScenePart(mesh, (SceneFrame({"use": beads}),), (Mark("worst", points[1:]),))}
    )
    with offscreen(scene, SIZE) as viewer:
        controls = Controls(viewer, choose(scene))
        photograph(viewer)
        controls.click(*to_screen(viewer.plotter.renderer, points)[1].round().astype(int))
    assert capsys.readouterr().out == "Utilisation: 0.75 at (2, 0, 1)\n"


def test_a_title_is_neither_a_formula_nor_a_table(two_frames):
    scene = replace(scene_of(two_frames), title="$\\frac{$ a|b \x00")
    with offscreen(scene, SIZE) as viewer:
        assert plain(scene.title).strip() in words(viewer)
        assert (np.asarray(photograph(viewer))[10:28, 10:120] < 100).any()


def test_the_reports_pictures(cruciform):
    found = pictures(cruciform, size=(500, 320))
    assert list(found) == ["model", "hot_spot", "notch.toe", "notch.root"]
    assert len({picture.png for picture in found.values()}) == 4
    assert all(Image.open(io.BytesIO(p.png)).size == (500, 320) and p.caption for p in found.values())
