"""What makes a run from the cache quick, without timing it."""

import subprocess
import sys

import pyvista as pv

import femfatigue as ff
from femfatigue.fe import probe
from femfatigue.fe.vtu import FieldGrid
from femfatigue.meshes import PlateStiffener


def test_another_load_searches_for_no_point_again(monkeypatch):
    detail = PlateStiffener(throat=4.321)
    fresh = ff.run(detail, nominal_stress=50, cache=False)
    ff.run(detail, nominal_stress=80)
    monkeypatch.delattr(probe, "_search")
    assert ff.run(detail, nominal_stress=50).to_dict() == fresh.to_dict()


def test_it_loads_no_large_library(v1, cases, tmp_path):
    script = (
        "import sys, femfatigue as ff; ff.run(sys.argv[1], nominal_stress=50, out=sys.argv[2]);"
        "print(*{'scipy', 'vtkmodules', 'pandas', 'gmsh', 'matplotlib'} & sys.modules.keys())"
    )
    command = [sys.executable, "-c", script, cases / "girder-stiffener.toml", tmp_path]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout.split() == []


def test_any_name_of_a_field_stays_text(v1, tmp_path):
    mesh, name = v1.levels["global"].mesh, 'Naht "ä" <σ> & Co'
    FieldGrid(mesh, {name: mesh.points[:, 0]}).write(tmp_path / "named.vtu")
    assert (pv.read(tmp_path / "named.vtu")[name] == mesh.points[:, 0]).all()
