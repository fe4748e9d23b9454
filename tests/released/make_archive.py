"""Write the archive of a release, once: ``python tests/released/make_archive.py``."""

import os
import shutil
import tempfile
from pathlib import Path

import femfatigue as ff
from femfatigue import plugins
from femfatigue.casefiles.reading import FORMAT
from femfatigue.meshes import PlateStiffener, TubeOnPlate

HERE = Path(__file__).resolve().parent
DRAFT = {"quality": "draft"}


def store():
    Path("cases").mkdir()
    for name in (*plugins.names("details"), "bridge", "crack", "seams"):
        Path("cases", f"{name}.toml").write_text(ff.new_case(name), encoding="utf-8")
    loads = {"ranges": {"pull": 10, "torque": 5}, "cycles": 2e6}
    ff.run(TubeOnPlate(), **loads, model=DRAFT | {"solver": "pardiso"}, out="weldment")
    shutil.rmtree(*Path("weldment").glob("model-*"))  # its fields are large, and stored like the next one's
    case = ff.Case(
        detail=PlateStiffener(root="fused"), load={"nominal_stress": 80, "cycles": 2e6}, model=DRAFT
    )
    ff.run(case, out="result")
    ff.sweep(case, {"detail.throat": [5, -1]}, jobs=1, out="sweep")
    ff.sweep("cases/bridge.toml", {"fatigue.gamma_mf": [1.15]}, jobs=1, out="bridge-sweep")
    ff.fit(shutil.copy(HERE.parents[1] / "cases" / "fisher-girders.csv", "tests.csv")).save("fit.json")


if __name__ == "__main__":
    archive = HERE / f"format-{FORMAT}-{ff.__version__}"
    if Path(f"{archive}.zip").exists():
        raise SystemExit(f"{archive}.zip is released, and stays as it is")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        store()
        shutil.make_archive(str(archive), "zip")
