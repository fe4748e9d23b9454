import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import femfatigue as ff
from femfatigue.meshes import PlateStiffener
from femfatigue.runtime.cache import Cache, digest
from femfatigue.solvers.calculix.solver import CalculiX

ENTRY = {"a": np.arange(1000.0), "b/c": np.eye(3)}


def is_entry(arrays):
    return arrays.keys() == ENTRY.keys() and all(np.array_equal(arrays[key], ENTRY[key]) for key in ENTRY)


def test_an_entry_is_computed_once(tmp_path):
    cache = Cache(tmp_path, 10**6)
    cache.fetch(digest(1), lambda: ENTRY)
    assert is_entry(cache.fetch(digest(1), None))


@given(place=st.integers(0, 8800), cut=st.booleans())
def test_a_damaged_entry_never_gives_other_numbers(tmp_path_factory, place, cut):
    cache = Cache(tmp_path_factory.mktemp("cache"), 10**6)
    cache.fetch(digest(1), lambda: ENTRY)
    ((path, size),) = cache.entries()
    data = bytearray(path.read_bytes())
    data[size - 1 - place] ^= 0x5A
    path.write_bytes(data[:place] if cut else data)
    assert is_entry(cache.fetch(digest(1), lambda: ENTRY))


def test_the_entry_used_longest_ago_goes_first_and_other_files_stay(tmp_path):
    cache = Cache(tmp_path, 20_000)
    (tmp_path / "mine.npz").write_text("mine")
    for key in (1, 2):
        cache.fetch(digest(key), lambda: ENTRY)
        os.utime(tmp_path / f"{digest(key)}.npz", (key, key))
    cache.fetch(digest(1), None)
    cache.fetch(digest(3), lambda: ENTRY)
    assert {path.stem for path in tmp_path.iterdir()} == {digest(1), digest(3), "mine"}


def test_writers_and_readers_at_once(tmp_path):
    cache = Cache(tmp_path, 20_000)
    with ThreadPoolExecutor(6) as pool:
        assert all(pool.map(lambda n: is_entry(cache.fetch(digest(n % 4), lambda: ENTRY)), range(120)))


def test_a_cache_that_cannot_be_written_is_bypassed(tmp_path):
    (tmp_path / "file").touch()
    assert is_entry(Cache(tmp_path / "file" / "cache", 10**6).fetch(digest(1), lambda: ENTRY))


def test_all_that_changes_a_solution_changes_its_key(tmp_path, monkeypatch):
    monkeypatch.setenv("FEMFATIGUE_CACHE", str(tmp_path))
    solved, solve = [], CalculiX.solve
    monkeypatch.setattr(CalculiX, "solve", lambda *a, **k: solved.append(1) or solve(*a, **k))

    def solves(plate, **keys):
        solved.clear()
        ff.run(plate, **{"nominal_stress": 80} | keys)
        return bool(solved)

    plate = PlateStiffener(root="fused")
    assert solves(plate)
    assert not solves(plate, nominal_stress=50, fatigue={"code": "eurocode", "notch": 200})
    assert solves(plate.replace(throat=plate.throat + 0.01))
    assert solves(plate, kind="bending")
    assert solves(plate, model={"poissons_ratio": 0.29})
    monkeypatch.setattr(CalculiX, "version", lambda self: "CalculiX 9")
    assert solves(plate)


def test_the_command_shows_and_clears_it(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("FEMFATIGUE_CACHE", str(tmp_path))
    Cache.default().fetch(digest(1), lambda: ENTRY)
    assert "1 entries" in cli("cache").stdout
    assert "0 entries" in cli("cache", "--clear").stdout
    monkeypatch.setenv("FEMFATIGUE_CACHE_MB", "2 GB")
    with pytest.raises(ff.InputError, match="FEMFATIGUE_CACHE_MB = '2 GB'"):
        Cache.default()


def test_the_command_says_when_it_cannot_clear(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("FEMFATIGUE_CACHE", str(tmp_path))
    (Cache.default().folder / f"{'0' * 64}.npz").mkdir(parents=True)  # which not even root can unlink
    done = cli("cache", "--clear")
    assert (done.exit_code, "1 entries could not be removed" in done.stderr) == (2, True)
