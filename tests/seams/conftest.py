"""Small shell models, solved by the real ccx."""

import importlib.util
import sys
from pathlib import Path

import pytest

_spec = importlib.util.spec_from_file_location("shell_decks", Path(__file__).with_name("shell_decks.py"))
decks = sys.modules[_spec.name] = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(decks)
Shells = decks.Shells


def tee(element="S8R", poisson=0.0, size=10, width=40, offset=0):
    """A flange of 10 mm, clamped at x = −100, with a web of 8 mm that stands 80 mm high at x = 0."""
    model = Shells(element, poisson)
    across = max(round(width / 20), 1)
    model.plate("flange", 10, lambda u, v: (200 * u - 100, width * v, 0), round(200 / size), across, offset)
    model.plate("web", 8, lambda u, v: (0, width * v, 80 * u), round(80 / size), across)
    model.held.append((model.where(x=-100), 1, 6))
    model.sets = {"weld": model.where(x=0, z=0), "splice": model.where(x=60), "clamp": model.where(x=-100)}
    model.pull("pull", [1000 * width, 0, 0], x=100)
    model.pull("push", [10 * width, 0, 0], z=80)
    model.pull("lift", [0, 0, 10 * width], x=100)
    return model


@pytest.fixture(scope="session", name="shells")
def _shells():
    return Shells


@pytest.fixture(scope="session")
def tube_joint():
    return decks.tube_joint


@pytest.fixture(scope="session")
def rib_on_solid():
    return decks.rib_on_solid


@pytest.fixture(scope="session", name="tee")
def _tee():
    return tee


@pytest.fixture(scope="session")
def solved_tee(tmp_path_factory):
    return tee().solve(tmp_path_factory.mktemp("tee"))
