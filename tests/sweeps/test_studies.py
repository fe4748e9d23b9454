"""Formulas, labels, the table, several sized keys, and charts."""

import itertools
import shutil

import numpy as np
import pytest
from matplotlib.figure import Figure
from pytest import approx

import femfatigue as ff
from femfatigue.meshes import Cruciform
from femfatigue.postproc.plots import plot_design_chart, plot_sweep
from femfatigue.postproc.plots.design_chart import _levels
from femfatigue.sweeps.job import Outcome, _evaluate
from femfatigue.sweeps.least import least
from femfatigue.sweeps.workers import Pool
from femfatigue.traffic import spectra
from femfatigue.traffic.spectra import read_bridge

FORCES = {"spectrum": {"ranges": [100], "cycles": [2e6], "unit": "kN"}}


@pytest.fixture
def bare(plate):
    return ff.Case.read(plate).detail


def test_a_key_follows_from_others(formula, plate, cli):
    done = cli(
        "sweep", plate, "--vary", "plate_thickness=10,20", "--vary", "throat=max(5, 0.4*plate_thickness)"
    )
    table = ff.Sweep.load("plate.sweep").to_frame()
    assert done.exit_code == 0 and list(table.throat) == [5, 8]
    assert "80 MPa is a force of 80 to 160 kN" in " ".join(done.stderr.split())
    chained = {"detail.stiffener_thickness": "2 * throat", "detail.throat": "width / 25"}  # by default 100
    table = ff.sweep(plate, table=[{"width": 125}, {"width": None}], changes=chained).to_frame()
    assert (list(table["detail.stiffener_thickness"]), list(table.width)) == ([10, 8], [125, 100])
    assert (table["fatigue.gamma_mf"][0], table.governing_place[0]) == (1, "toe")
    with pytest.raises(ff.InputError, match="did you mean 'plate_thickness'"):
        ff.sweep(plate, {"width": [100], "throat": "0.4 * plate_thicknes"})


def test_labels_stay_when_a_grid_grows_and_no_table_is_lost(formula, plate, tmp_path):
    def labels(vary, **options):
        return [variant.label for variant in ff.sweep(plate, vary, out=tmp_path, **options)]

    assert labels({"throat": [4, 6], "sides": [1]}) == ["1", "2"]
    grown = {"throat": [3, 4, 6], "sides": [1, 2]}
    assert labels(grown) == labels(grown) == ["3", "4", "1", "5", "2", "6"]
    table = (tmp_path / "sweep.csv").read_bytes()
    assert labels({"nominal_stress": [50]}) == ["1"]
    assert ff.Sweep.load(tmp_path).warning_codes == ("earlier-study-kept",)
    assert (tmp_path / "sweep-1.csv").read_bytes() == table
    assert ff.Sweep.load(tmp_path / "sweep-1.json").variant("2").result.case.detail.throat == 6
    labels({"nominal_stress": [60]}, replace=True)
    assert not (tmp_path / "sweep-2.csv").exists()


@pytest.mark.parametrize("seed", range(8))
def test_the_search_finds_what_trying_all_would(seed):
    random = np.random.default_rng(seed)
    keys = 2 + seed % 2
    places = np.array([*itertools.product(range(5, 17), repeat=keys)])
    places = places[np.argsort(places @ random.uniform(0.5, 2, keys))]
    margins = (np.log(places / 10) @ random.uniform(0.1, 1.5, (keys, 2))).min(axis=1)  # toe and root
    solved = []
    found = least(places, lambda some: solved.extend(some) or margins[some])
    assert found == ((margins >= 0).argmax(), True) and len(solved) < 12 * keys**2


def test_the_least_steel_and_the_least_weld(formula, bare):
    formula.notch = lambda case: 1100 / case.detail.throat  # at 80 MPa; so t · a must be 61.1 or more
    ranges, steps = {"plate_thickness": (10, 16), "throat": (3, 5)}, {"plate_thickness": 1, "throat": 0.5}
    goal = {"load": FORCES, "concept": "notch", "cycles": 2e6, "step": steps}
    found = ff.size(bare, ranges, **goal)
    assert found.values == {"plate_thickness": 13, "throat": 5}
    assert found.least == approx(100 * (13 * 1000 + 2 * 8 * 33 + 4 * 5**2))  # plate, stiffeners and fillets
    assert found.result.passes and "section-under-fixed-stress" not in found.warning_codes
    assert "the least steel, 1,363 cm³ or 10.7 kg, is at plate_thickness = 13 and throat = 5" in str(found)
    assert ff.size(bare, ranges, minimise="weld", **goal).values == {"plate_thickness": 16, "throat": 4}
    with pytest.raises(ff.InputError, match="is the same for all values"):
        ff.size(bare, {"plate_thickness": (10, 16)}, minimise="width", load=FORCES, cycles=2e6)


def test_a_design_chart_draws_the_limit_where_it_lies(formula, bare):
    formula.notch = lambda case: 1100 / case.detail.throat
    grid = {"plate_thickness": [10, 13, 16], "throat": [4, 5, 6]}
    study = ff.sweep(bare, grid, load=FORCES, fatigue={"concept": "notch"})
    ax = plot_design_chart(study, ax=Figure().subplots())
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Plate thickness (mm)", "Throat (mm)")
    [limit] = [one for one in ax.collections if one.get_gid() == "reserve factor 1"]
    assert limit.get_paths()[0].vertices.prod(axis=1) == approx(61.1, rel=0.02)
    ax = plot_sweep(study, ax=Figure().subplots())
    assert ax.get_ylabel() == "Governing life (cycles)"
    assert len(next(line for line in ax.lines if line.get_label() == "fails").get_xdata()) == 4


def test_no_text_of_a_sweeps_report_is_cut_off_or_covered(formula, bare, tmp_path, monkeypatch):
    drawn, save = [], Figure.savefig

    def checked(figure, *arguments, **options):
        save(figure, *arguments, **options)
        ax, page = figure.axes[0], figure.bbox_inches.padded(0.02)
        assert page.count_contains(figure.get_tightbbox().corners()) == 4
        assert not ax.get_legend().get_window_extent().overlaps(ax.xaxis.label.get_window_extent())
        drawn.append(ax.get_title("right"))

    monkeypatch.setattr(Figure, "savefig", checked)
    grid = {"plate_thickness": [10, 13, 16], "throat": [4, 5]}
    ff.report(ff.sweep(bare, grid, nominal_stress=90, cycles=2e6), tmp_path / "sweep.html")
    assert len(drawn) == 5 and all("Under one nominal stress" in title for title in drawn)


def test_a_cruciforms_chart_has_its_border_where_toe_and_root_last_alike(monkeypatch):
    monkeypatch.setattr(Pool, "run", lambda _, job: Outcome(_evaluate(job, str)))
    keys = {"nominal_stress": 90, "cycles": 1e6, "fatigue": {"concept": "notch"}}
    study = ff.sweep(Cruciform(), {"plate_thickness": [10, 14], "throat": [9, 15]}, jobs=1, **keys)
    ax = plot_design_chart(study, ax=Figure().subplots())
    [border] = [one for one in ax.collections if one.get_gid() == "the root takes over"]
    thickness, throat = np.median(border.get_paths()[0].vertices, axis=0)
    notch = ff.run(Cruciform(plate_thickness=thickness, throat=throat), **keys).stress.notch
    assert notch.root == approx(notch.toe, rel=0.03)
    places = {text.get_text().split()[0]: text.get_position()[1] for text in ax.texts}
    assert places["root"] < throat < places["toe"]
    assert "Under one nominal stress" in ax.get_title("right")


@pytest.mark.parametrize(("low", "high"), [(1.4e4, 7e6), (2.9, 56), (6e5, 4.9e6), (0.03, 9.9e9)])
def test_the_contours_enclose_every_life(low, high):
    levels = _levels(low, high, logarithmic=True)
    assert levels[0] <= low < levels[1] and levels[-2] < high <= levels[-1]


def test_a_sweep_of_the_first_release_is_reassessed(cases, tmp_path):
    shutil.unpack_archive(cases.parent / "tests" / "released" / "format-1.zip", tmp_path)
    old = ff.Sweep.load(tmp_path / "sweep")
    before, after = old.to_frame(), old.reassess(cycles=1e6, fatigue={"gamma_mf": 2}).to_frame()
    assert list(after.label) == list(before.label)
    assert 8 * after["life.notch.cycles"].min() == approx(before["life.notch.cycles"].min(), rel=1e-6)


def test_workers_reassess_as_this_process_does(plate, monkeypatch, tmp_path):
    study = ff.sweep(plate, {"gamma_mf": [1, 1.2, 1.35]}, fields=True, jobs=1)
    assert study.variants[2].result.depth_profile()[1].max() > 80
    here = study.reassess(**FORCES, out=tmp_path / "new").to_frame()
    assert here.equals(ff.Sweep.load(tmp_path / "new").to_frame())
    assert here["stress.nominal"][0] == approx(1e5 / 1200)
    for name, value in {"_BATCH": 1, "_FOR_A_WORKER": 1, "cores": lambda: 2}.items():
        monkeypatch.setattr(f"femfatigue.sweeps.reassessment.{name}", value)
    assert study.reassess(**FORCES).to_frame().equals(here)


def test_a_swept_factor_goes_on_to_a_new_spectrum(formula, bare):
    study = ff.sweep(bare, {"factor": [0.5, 0.8]}, load=FORCES)
    new = study.reassess(spectrum={"ranges": [60], "cycles": [2e6]})
    assert list(new.to_frame()["stress.nominal"]) == [30, 48] and new.passes


def test_traffic_is_read_once_and_acts_on_each_variants_own_section(formula, cases, monkeypatch):
    study = ff.sweep(cases / "girder-stiffener.toml", {"flange_thickness": [12, 20]})
    traffic, read = cases / "bridge" / "girder.toml", []
    monkeypatch.setattr(
        spectra, "read_bridge", lambda path, **keys: read.append(path) or read_bridge(path, **keys)
    )
    new = study.reassess(traffic=traffic)
    assert len(read) == 1
    assert new.variants[1].result.life == study.variants[1].result.reassess(traffic=traffic).life
