import os
import sys
import threading
import time

import numpy as np
import pytest

import femfatigue as ff
from femfatigue.fe import solve
from femfatigue.meshes import PlateStiffener
from femfatigue.runtime import jobs, resources
from femfatigue.runtime.process import run_tethered
from femfatigue.runtime.resources import cores, using_cores
from femfatigue.solvers.calculix import CalculiX


def test_jobs_run_side_by_side():
    meeting = threading.Barrier(2, timeout=30)
    with using_cores(2), jobs.Jobs() as running:
        waits = [running.start(meeting.wait, 1) for _ in range(2)]
        assert sorted(wait() for wait in waits) == [0, 1]


def test_jobs_that_would_not_fit_together_take_turns(monkeypatch):
    monkeypatch.setattr(jobs, "memory_limit", lambda: 100)
    under_way = []

    def job():
        under_way.append(1)
        time.sleep(0.05)
        return len(under_way), under_way.pop()

    with using_cores(4), jobs.Jobs() as running:
        assert {wait() for wait in [running.start(job, 60) for _ in range(3)]} == {(1, 1)}


def test_an_interruption_ends_the_programs_of_all_jobs(tmp_path):
    import psutil

    script = "import os, time; print(os.getpid(), flush=True); time.sleep(300)"
    log = tmp_path / "log"
    with log.open("wb") as output, pytest.raises(KeyboardInterrupt), using_cores(2), jobs.Jobs() as running:
        options = {"cwd": tmp_path, "env": os.environ, "output": output, "timeout": None}
        running.start(lambda: run_tethered([sys.executable, "-c", script], **options), 1)
        while not log.read_text().endswith("\n"):
            time.sleep(0.01)
        raise KeyboardInterrupt
    assert not psutil.pid_exists(int(log.read_text()))


def test_the_cores_can_be_set(monkeypatch):
    monkeypatch.setenv("FEMFATIGUE_CORES", "6")
    assert (cores(), jobs.Jobs(threads=2).width) == (6, 3)
    monkeypatch.setenv("FEMFATIGUE_CORES", "all")
    with pytest.raises(ff.InputError, match="FEMFATIGUE_CORES = 'all'"):
        cores()


def both_loads(count, **model):
    plate = PlateStiffener(sides=1)
    load = {"axial_force": 30 * plate.section().area, "moment": 50 * plate.section().modulus}
    with using_cores(count):
        return ff.run(plate, load=load, model=model, cache=False)


@pytest.mark.parametrize("solver", ["calculix", "pardiso"])
def test_the_digits_do_not_depend_on_the_cores(solver, monkeypatch):
    if solver == "pardiso":
        pytest.importorskip("femfatigue.solvers.pardiso.mkl").version() or pytest.skip("needs mkl")
    monkeypatch.setattr(solve, "_WORTH_A_JOB", 0)
    one, three = both_loads(1, solver=solver), both_loads(3, solver=solver)
    assert one.to_dict() == three.to_dict()
    assert np.array_equal(one.levels["notch"].displacement, three.levels["notch"].displacement)
    assert ("notch-load2.inp" in three._files) == (solver == "calculix")


def test_a_solver_that_does_not_say_it_is_concurrent_is_called_in_turn_with_all_loads(monkeypatch):
    calls = []

    class Released:
        version = CalculiX().version

        def solve(self, model, folder, **options):
            calls.append((threading.current_thread(), len(model.load_cases)))
            return CalculiX().solve(model, folder, **options)

    monkeypatch.setattr(solve, "_WORTH_A_JOB", 0)
    monkeypatch.setattr(sys.modules["femfatigue.chain.run"], "solver_of", lambda options: Released())
    both_loads(2, quality="draft")
    assert calls == [(threading.current_thread(), 2)] * 3


def test_pardiso_is_named_once_where_it_would_save_a_minute_and_not_for_what_is_cached(monkeypatch, tmp_path):
    def hints(**model):
        said = []
        ff.run(PlateStiffener(), nominal_stress=80, model={"quality": "draft"} | model, progress=said.append)
        return sum("pip install mkl" in text for text in said)

    monkeypatch.setenv("FEMFATIGUE_CACHE", str(tmp_path))
    assert hints(poissons_ratio=0.25) == 0
    monkeypatch.setattr("femfatigue.fe.faster_solver._WORTH_SAYING", 1e-6)
    assert [hints(), hints()] == [1, 0]


def test_a_quota_of_one_core_makes_jobs_take_turns(monkeypatch):
    monkeypatch.delenv("FEMFATIGUE_CORES", raising=False)
    monkeypatch.setattr("dask.system.cpu_count", lambda: 1)
    alone = threading.Lock()

    def job():
        assert alone.acquire(blocking=False)
        time.sleep(0.05)
        alone.release()

    with jobs.Jobs() as running:
        assert [wait() for wait in [running.start(job, 1) for _ in range(3)]] == [None] * 3
    assert cores() == 1


@pytest.mark.parametrize(
    ("line", "file"),
    [("0::/slurm/job/step", "slurm/job/memory.max"), ("4:memory:/job", "memory/job/memory.limit_in_bytes")],
)
def test_the_memory_limit_of_a_group_above_ours_counts(line, file, monkeypatch, tmp_path):
    (tmp_path / "own").write_text(f"3:cpu,cpuacct:/\n{line}\n")
    (tmp_path / file).parent.mkdir(parents=True)
    (tmp_path / file).write_text("123456789\n")
    monkeypatch.setattr(resources, "_GROUPS", tmp_path)
    monkeypatch.setattr(resources, "_OWN_GROUPS", tmp_path / "own")
    assert resources.memory_limit() == 123456789
