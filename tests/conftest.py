import importlib.util
import os
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner
from filelock import FileLock
from hypothesis import settings

from femfatigue.runtime.folders import tools_folder

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared_folder(tmp_path_factory):
    """A temporary folder that all pytest-xdist workers share."""
    folder = tmp_path_factory.getbasetemp()
    return folder.parent if "PYTEST_XDIST_WORKER" in os.environ else folder


@pytest.fixture(scope="session", autouse=True)
def _own_cache(shared_folder):
    """Tests compute everything anew in a cache of their own, but do not fetch ccx again."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FEMFATIGUE_TOOLS", str(tools_folder()))
        patch.setenv("FEMFATIGUE_CACHE", str(shared_folder / "cache"))
        patch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)  # they start Python hundreds of times
        yield


@pytest.fixture(scope="session")
def cases():
    return Path(__file__).parents[1] / "cases"


@pytest.fixture(scope="session")
def v1_folder(shared_folder, cases):
    """The saved result of Kugler's V1, solved once for all tests."""
    import femfatigue as ff

    folder = shared_folder / "v1.result"
    with FileLock(shared_folder / "v1.lock"):
        if not (folder / "result.json").exists():
            ff.run(cases / "girder-stiffener.toml", out=folder)
    return folder


@pytest.fixture(scope="session")
def v1(v1_folder):
    import femfatigue as ff

    return ff.Result.load(v1_folder)


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs the command in this process and in an empty folder. An uncaught error fails the test."""
    from femfatigue.cli import app

    monkeypatch.chdir(tmp_path)
    return lambda *arguments: CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture(scope="session")
def hole():
    """The class of a plate with a hole, whose stress is known exactly."""
    spec = importlib.util.spec_from_file_location(
        "hole", Path(__file__).parents[1] / "validation" / "hole.py"
    )
    module = sys.modules["hole"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module.Hole
