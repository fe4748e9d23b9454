"""A result in the user's own PyVista: its grids, the stress along a line, and the user's plotter."""

import runpy

import numpy as np
import pytest
import pyvista as pv
from pytest import approx

import femfatigue as ff
from femfatigue.chain.weld_fields import INFINITE_LIFE, place_lives
from femfatigue.meshes import Cruciform
from femfatigue.postproc.view.body import DrawnBody
from femfatigue.postproc.view.subjects import scene_of
from femfatigue.runtime.libraries import provide_offscreen_rendering


@pytest.fixture
def plotter():
    provide_offscreen_rendering()
    plotter = pv.Plotter(shape=(1, 2), off_screen=True, window_size=[600, 300])
    yield plotter
    plotter.close()


def test_the_grids_hold_the_results_numbers_and_so_do_the_files(v1, v1_folder):
    blocks = v1.to_pyvista()
    assert blocks.keys() == ["global", "hot_spot", "notch", "weld_lines", "read_out_points"]
    assert np.nanmin(blocks["notch"]["life"]) == approx(v1.life.notch.cycles)
    assert np.nanmin(blocks["hot_spot"]["life"]) == approx(v1.life.hot_spot.cycles)
    assert np.nanmax(blocks["weld_lines"]["notch.root"]) == v1.stress.notch.root
    points, reading = blocks["read_out_points"], v1.reading("hot_spot.linear_fine")
    own = points["hot_spot.linear_fine"] == 1
    assert points.points[own] == approx(np.array([reading.point, *reading.read_points]))
    assert points["range"][own] == approx([reading.value, *reading.parts.values()])
    for name in ("hot_spot", "weld_lines", "read_out_points"):
        stored, grid = pv.read(next(v1_folder.glob(f"*/{name}.vtu"))), blocks[name]
        assert {*stored.array_names} == {*grid.array_names}
        assert np.array_equal(stored.cells, grid.cells) and np.array_equal(stored.celltypes, grid.celltypes)
        assert all(np.allclose(stored[key], grid[key], equal_nan=True) for key in grid.point_data)


def test_a_grid_is_the_users_to_change(cruciform):
    grid, solution = cruciform.to_pyvista(level="notch"), cruciform.levels["notch"]
    grid.points *= 0
    grid["stress"] *= 0
    assert solution.mesh.points.any() and solution.nodal_stress.any()


def test_the_stress_along_a_line_is_in_equilibrium_and_ends_with_the_model(cruciform):
    t, y = cruciform.case.detail.plate_thickness, cruciform.reading("notch.toe").point[1]
    middle = cruciform.levels["notch"].mesh.points[:, 2].mean()
    path = cruciform.stress_along([25, y, middle - 2 * t], [25, y, middle + 2 * t], points=801).dropna()
    assert np.ptp(path["z"]) == approx(t, rel=0.02)
    assert path["xx"].mean() == approx(100, rel=0.005)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda r: r.to_pyvista("noch"), "notch"),
        (lambda r: r.stress_along([0, 0], [1, 1, 1]), "start = .*x, y and z"),
        (lambda r: r.stress_along([0, 0, 0], [1, 1, 1], points=10**9), "2 to 100000"),
        (lambda r: r.stress_along([0, 900, 0], [1, 900, 1]), "misses the mesh"),
        (lambda r: r.view(plotter="mine"), "pyvista.Plotter"),
    ],
)
def test_bad_arguments_are_named(cruciform, call, message):
    with pytest.raises(ff.InputError, match=message):
        call(cruciform)


def test_a_result_is_drawn_into_the_active_subplot(cruciform, plotter):
    mine = plotter.add_mesh(pv.Sphere(), color="grey")
    plotter.subplot(0, 1)
    cruciform.view(plotter=plotter)
    colourful = np.ptp(plotter.screenshot(return_img=True)[..., :3], axis=2) > 40
    assert colourful[:, :295].mean() == 0 and colourful[:, 305:].mean() > 0.1
    assert [*plotter.renderers[0].actors.values()] == [mine]


def test_the_script_of_a_figure(v1, plotter, cases):
    script = cases / "notch_figure.py"
    cut, path = runpy.run_path(str(script))["figure"](v1, plotter)
    assert len(script.read_text(encoding="utf-8").splitlines()) < 40
    assert path["principal"][0] == approx(v1.stress.notch.toe, rel=2e-3) == approx(181.6, rel=0.01)
    assert cut["principal_range"].max() == approx(v1.stress.notch.toe, rel=0.03)
    assert path["principal"].iloc[-1] == approx(80, rel=0.1)
    assert plotter.screenshot(return_img=True).std() > 20


def random_load(rng, kind):
    ranges = rng.uniform(15, 120, 3)
    if kind == "constant":
        return {"nominal_stress": ranges[0], "cycles": 2e6}
    if kind == "spectrum":
        return {"spectrum": ff.Spectrum(ranges, 10 ** rng.uniform(3, 7, 3))}
    if kind == "mix":
        return {"load": {"ranges": {"tension": ranges[0], "bending": -ranges[1]}, "cycles": 2e6}}
    states = {name: dict(zip(("tension", "bending"), rng.uniform(-50, 50, 2), strict=True)) for name in "abc"}
    return {"load": {"group": [{"name": "g", "cycles": 1e6, "combinations": states}]}}


@pytest.mark.parametrize("seed", range(8))
def test_each_pictures_value_at_a_read_out_point_is_the_results(seed):
    rng, kind = np.random.default_rng(seed), ("constant", "spectrum", "mix", "groups")[seed % 4]
    fatigue = {"code": ("iiw", "eurocode")[seed // 4], "gamma_mf": rng.uniform(1, 1.35)}
    result = ff.run(Cruciform(), fatigue=fatigue, **random_load(rng, kind))
    scene, lives = scene_of(result), place_lives(result.welds[0])
    assert {"notch.toe", "notch.root", "hot_spot.linear_fine"} <= lives.keys()
    for key, life in lives.items():
        reading = result.reading(key)
        part = scene.parts[reading.level]
        body, fields = DrawnBody(part.mesh), part.frames[0].fields

        def shown(name, point, averaged=True, body=body, fields=fields):
            nearest = np.linalg.norm((body.places - point)[:, [0, 2]], axis=1).argmin()  # in the plane
            return body.values(fields[name], averaged)[nearest]

        assert shown("range", reading.point) == approx(reading.value)
        assert shown("life", reading.point) == approx(life.cycles or INFINITE_LIFE)
        assert f"{reading.value:.1f} MPa" in part.spots[key].marks[0].text
        if kind != "groups" and not reading.mirrored:
            for _, point, value in reading.surface_stresses():
                assert shown("principal", point) == approx(abs(value), rel=0.01)
            if reading.concept == "notch":
                assert shown("principal", reading.point, False) == approx(reading.value, rel=0.02)
