import contextlib
import json
import logging
import os
import socket
import subprocess
import sys

import psutil
import pytest

import femfatigue as ff
from femfatigue.runtime.process import tethered
from femfatigue.sweeps import executors as machines

POINT = """
fatigue = { damage_limit = 1 }
point = [{ name = "lug", thickness = 10, fat = 80, stress = { pull = [40, 0, 0] } }]
load.group = [{ name = "work", cycles = 2e6, combinations = { on = { pull = 1 }, off = {} } }]
"""


@pytest.fixture
def dask(tmp_path, until):
    """A scheduler and two worker processes on loopback, each with a folder and a cache of its own."""
    from distributed import Client

    with contextlib.ExitStack() as stack:

        def start(name, *arguments):
            (tmp_path / name).mkdir()
            own = {"FEMFATIGUE_CACHE": str(tmp_path / name / "cache"), "TMPDIR": str(tmp_path / name)}
            options = {"cwd": tmp_path / name, "env": os.environ | own, "stderr": subprocess.DEVNULL}
            common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            common += ["--scheduler-file", str(tmp_path / "address.json")]
            process = stack.enter_context(
                tethered([sys.executable, "-m", "dask", *arguments, *common], options)
            )
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        scheduler = start("scheduler", "scheduler", "--port", "0")
        workers = [start(name, "worker", "--nthreads", "1", "--no-nanny") for name in ("one", "two")]
        file = tmp_path / "address.json"
        address = json.loads(
            until(lambda: file.exists() and file.read_text().endswith("}") and file.read_text())
        )
        with Client(address["address"], set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address["address"], scheduler, workers


def test_dask_gives_the_local_numbers_without_a_shared_file(
    dask, plate, tmp_path, cli, until, caplog, monkeypatch
):
    address, scheduler, workers = dask
    (tmp_path / "block.csv").write_text("range,cycles\n120,1000\n60,50000\n")
    (tmp_path / "case.toml").write_text(
        plate.read_text().replace("nominal_stress = 80", 'spectrum = "block.csv"')
    )
    # The spectrum's path is relative, and so leads nowhere on the workers.
    done = cli("sweep", "case.toml", "--vary", "load.factor=1,1.1,-1,1.2", "--scheduler", address, "--json")
    variants = json.loads(done.stdout)["variants"]
    assert done.exit_code == 1 and ["result" in row for row in variants] == [True, True, False, True]
    here = ff.run("case.toml", factor=1.2).to_dict()
    assert all(variants[3]["result"][key] == here[key] for key in ("stress", "life"))
    assert all(list((tmp_path / name / "cache").rglob("*.npz")) for name in ("one", "two"))
    until(lambda: not any(psutil.Process(worker.pid).children() for worker in workers), 30)

    def lose_the_scheduler(text):
        if text.startswith("1 of"):
            scheduler.kill()

    vary = {"factor": [1.3, 1.4, 1.5]}
    monkeypatch.setattr(logging.getLogger("distributed"), "propagate", True)
    with pytest.raises(ff.AnalysisError, match="the scheduler was lost"):
        ff.sweep("case.toml", vary, scheduler=address, jobs=1, out="out", progress=lose_the_scheduler)
    assert [bool(variant.result) for variant in ff.Sweep.load("out")] == [True, False, False]
    assert "Traceback" not in caplog.text


@pytest.mark.long
def test_dask_sweeps_and_sizes_every_kind_of_case(dask, cases, tmp_path, monkeypatch):
    monkeypatch.chdir(cases)  # the cases' paths are relative, as are those of their files
    (tmp_path / "seams.toml").write_text(POINT)
    for case, vary in (
        ("crack/kugler.toml", {"crack.depth": [1, 2, -1]}),
        ("bridge/truss.toml", {"gamma_mf": [1.15, 1.35]}),
        (tmp_path / "seams.toml", {"point.fat": [36, 80]}),
    ):
        there, here = ff.sweep(case, vary, scheduler=dask[0]), ff.sweep(case, vary, jobs=1)
        assert there.to_frame().equals(here.to_frame()) and there.to_dict() == here.to_dict()
        assert [bool(variant.error) for variant in there] == [
            value < 0 for value in next(iter(vary.values()))
        ]
    found = ff.size(tmp_path / "seams.toml", "point.fat", (30, 60), step=5, scheduler=dask[0])
    assert (found.value, found.bound) == (40, "at least")


def test_a_scheduler_that_is_not_there_is_bad_input(plate, monkeypatch):
    monkeypatch.setattr(machines, "_CONNECT_S", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(ff.InputError, match="cannot be reached"):
            ff.sweep(plate, {"throat": [4]}, scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")


def test_jobs_fit_the_cores_and_the_memory(monkeypatch):
    monkeypatch.setattr(machines, "cores", lambda: 16)
    monkeypatch.setattr(machines, "memory_limit", lambda: 32e9)
    standard, fine = (machines.memory_of(ff.ModelOptions(quality=name)) for name in ("standard", "fine"))
    assert machines.jobs_for(standard, 1, remote=False) == 16
    assert machines.jobs_for(standard, 4, remote=False) == 4
    assert 16e9 < machines.jobs_for(fine, 1, remote=False) * fine < 32e9
    assert machines.jobs_for(10**12, 32, remote=False) == 1


def test_an_unknown_kind_of_address_is_refused_before_connecting(plate):
    with pytest.raises(ff.InputError, match="unknown address scheme"):
        ff.sweep(plate, {"throat": [4]}, scheduler="nonsense://")
