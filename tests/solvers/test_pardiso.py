import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from femfatigue.errors import AnalysisError
from femfatigue.fe.elements import ELEMENTS
from femfatigue.fe.model import LoadCase, Material, Model
from femfatigue.solvers.calculix.solver import CalculiX
from femfatigue.solvers.pardiso import mkl
from femfatigue.solvers.pardiso import solver as pardiso
from femfatigue.solvers.pardiso.solver import Pardiso

needs_mkl = pytest.mark.skipif(mkl.version() is None, reason="needs the extra 'pardiso'")
MESHES = [(kind, True) for kind in ELEMENTS] + [("hexahedron20", False), (("hexahedron20", "wedge15"), True)]


def assert_agree(model, folder):
    for ours, theirs in zip(*(s.solve(model, folder).values() for s in (Pardiso(), CalculiX())), strict=True):
        pairs = [(ours.displacement, theirs.displacement), (ours.reaction, theirs.reaction)]
        for found, expected in pairs + [(ours.stress[kind], theirs.stress[kind]) for kind in ours.stress]:
            np.testing.assert_allclose(found, expected, atol=1e-7 * np.abs(expected).max())


@needs_mkl
@pytest.mark.parametrize(("kinds", "reduced"), MESHES)
def test_agrees_with_ccx_under_random_loads_and_supports(kinds, reduced, box, cantilever, tmp_path):
    mesh = box(kinds, (6, 7, 7) if kinds == "hexahedron" else (4, 2, 2), (40, 10, 10), jitter=0.2)
    model = cantilever(mesh, reduced_integration=reduced, material=Material(7e4, 0.34))
    random, shape = np.random.default_rng(3), mesh.points.shape
    mixed = LoadCase(random.normal(size=shape) * 100, random.normal(size=shape) * 1e-3)
    held = model.held | (random.random(shape) < 0.1)
    assert_agree(replace(model, held=held, load_cases={**model.load_cases, "mixed": mixed}), tmp_path)


@needs_mkl
def test_agrees_with_ccx_on_collapsed_bricks(box, cantilever, tmp_path):
    mesh = box("wedge", (4, 2, 2), (40, 10, 10), jitter=0.2)
    collapsed = {"hexahedron": mesh.cells["wedge"][:, [0, 1, 2, 2, 3, 4, 5, 5]]}
    assert_agree(cantilever(replace(mesh, cells=collapsed)), tmp_path)


@needs_mkl
def test_an_hourglass_mode_is_refused_even_if_no_load_stirs_it(box, cantilever, tmp_path):
    model = cantilever(box("hexahedron20", (1, 1, 1)))
    zero = np.zeros(model.held.shape)
    with pytest.raises(AnalysisError, match="singular"):
        Pardiso().solve(replace(model, load_cases={"none": LoadCase(zero, zero)}), tmp_path)


@needs_mkl
def test_a_wrong_matrix_is_caught(cantilever, monkeypatch, tmp_path):
    assemble = pardiso.assemble

    def stiffer(*arguments):
        matrix = assemble(*arguments)
        return replace(matrix, blocks=matrix.blocks * 1.001)

    monkeypatch.setattr(pardiso, "assemble", stiffer)
    with pytest.raises(AnalysisError, match="reactions miss the loads"):
        Pardiso().solve(cantilever(), tmp_path)


@needs_mkl
def test_a_model_that_is_held_everywhere(box, tmp_path):
    mesh = box("hexahedron", (1, 1, 1))
    case = LoadCase(0 * mesh.points, mesh.points * [1e-3, 0, 0])
    model = Model(mesh, np.ones((8, 3), bool), {"all": case}, Material(1000, 0))
    np.testing.assert_allclose(Pardiso().solve(model, tmp_path)["all"].nodal_stress[:, 0], 1)


def test_without_the_extra(cantilever, monkeypatch, tmp_path):
    monkeypatch.setattr(mkl, "version", lambda: None)
    monkeypatch.setattr(mkl, "library", mkl.library.__wrapped__)
    with pytest.raises(AnalysisError, match=r"pip install mkl.*'calculix'"):
        Pardiso().solve(cantilever(), tmp_path)
    assert Pardiso().diagnose().status == "optional"


@needs_mkl
@pytest.mark.parametrize(("interface", "threading"), [("ILP64", "TBB"), ("GNU,LP64", "GNU")])
def test_the_users_choice_of_mkls_layers_does_not_matter(interface, threading):
    script = "from femfatigue.solvers.pardiso import Pardiso; print(Pardiso().diagnose().status)"
    layers = {"MKL_INTERFACE_LAYER": interface, "MKL_THREADING_LAYER": threading}
    done = subprocess.run(
        [sys.executable, "-c", script], env=os.environ | layers, capture_output=True, text=True
    )
    assert (done.stdout, done.stderr) == ("ok\n", "")
