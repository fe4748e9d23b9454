import importlib.util
from pathlib import Path

import pytest
from filelock import FileLock

from femfatigue.fe.imported.opening import open_model


def script(name):
    path = Path(__file__).parents[3] / "validation" / f"{name}.py"
    spec = importlib.util.spec_from_file_location(name, path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.fixture(scope="session")
def strangers():
    return script("strangers")


@pytest.fixture(scope="session")
def joints():
    return script("solid_joints")


@pytest.fixture(scope="session")
def worked(strangers, shared_folder, cases):
    """Gives a worked case's file and its model, which is solved once for all tests."""

    def solved(name):
        folder = shared_folder / name
        with FileLock(shared_folder / f"{name}.lock"):
            if not (folder / "seams.toml").exists():
                strangers.run(strangers.builder(name).deck(), folder / "solved")
                (folder / "seams.toml").write_bytes((cases / name / "seams.toml").read_bytes())
        return folder / "seams.toml", open_model(folder / "solved/job.inp", folder / "solved/job.frd")

    return solved
