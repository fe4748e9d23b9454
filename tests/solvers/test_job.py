"""A ccx that is missing, broken or killed, and a caller that is."""

import os
import signal
import subprocess
import sys
import threading
import time

import psutil
import pytest

from femfatigue.errors import AnalysisError
from femfatigue.solvers.calculix.executable import find_ccx
from femfatigue.solvers.calculix.solver import CalculiX

posix = pytest.mark.skipif(sys.platform == "win32", reason="uses a shell script or a POSIX signal")


def fails(model, folder, words):
    (folder / "model.frd").write_text("the results of an earlier run")
    with pytest.raises(AnalysisError, match=words) as caught:
        CalculiX().solve(model, folder)
    assert str(caught.value).endswith(str(folder / "model.log"))
    assert (folder / "model.log").stat().st_size and (folder / "model.inp").exists()
    assert not (folder / "model.frd").exists()


def running_ccx(parent, folder):
    """The child of ``parent`` that is solving in ``folder``."""
    deadline = time.monotonic() + 60
    while time.monotonic() < deadline:
        for child in psutil.Process(parent).children(recursive=True):
            try:
                if "-i" in child.cmdline() and folder.samefile(child.cwd()):
                    return child
            except (psutil.Error, OSError):
                continue
        time.sleep(0.01)
    raise AssertionError("ccx did not start")


def test_missing(cantilever, monkeypatch, tmp_path):
    monkeypatch.setenv("FEMFATIGUE_CCX", str(tmp_path / "nowhere" / "ccx"))
    fails(cantilever(), tmp_path, "FEMFATIGUE_CCX = .* does not exist")


def test_absent_and_offline(cantilever, monkeypatch, tmp_path):
    monkeypatch.delenv("FEMFATIGUE_CCX", raising=False)
    for name, value in {"PATH": tmp_path, "FEMFATIGUE_TOOLS": tmp_path, "FEMFATIGUE_OFFLINE": 1}.items():
        monkeypatch.setenv(name, str(value))
    fails(cantilever(), tmp_path, "FEMFATIGUE_OFFLINE forbids the download.*apt install calculix-ccx")


@posix
@pytest.mark.parametrize(
    ("script", "words"),
    [
        ("#!/bin/sh\necho Factoring; kill -SEGV $$", "ended by SIGSEGV; its last line was 'Factoring'"),
        ("#!/bin/sh\nexit 0", "exit code 0 before it had finished"),
        ("#!/bin/sh\necho Job finished", r"model\.frd"),
        ('#!/bin/sh\n"$REAL" "$@"; exit 7', "exit code 7"),
        ('#!/bin/sh\n"$REAL" "$@"; head -c 1500 model.frd > cut; mv cut model.frd', "cut off"),
        ("#!/bin/sh\necho This is Version 2.17", r"is CalculiX 2\.17, but 2\.20 or later"),
        ("#!/bin/sh\necho '*ERROR in u_calloc: error allocating memory'; exit 16", "ran out of memory"),
        ("#!/bin/sh\necho ' ALLOCATE failure : bytes 8, line 9'; exit 255", "ran out of memory"),
        ("not a program", "cannot be started"),
    ],
)
def test_broken(script, words, cantilever, monkeypatch, tmp_path):
    fake = tmp_path / "mein Löser"
    fake.write_text(script + "\n")
    fake.chmod(0o755)
    monkeypatch.setenv("REAL", str(find_ccx()))
    monkeypatch.setenv("FEMFATIGUE_CCX", str(fake))
    fails(cantilever(), tmp_path, words)
    assert CalculiX().diagnose().status == "missing"


def test_killed(box, cantilever, tmp_path):
    killer = threading.Thread(target=lambda: running_ccx(os.getpid(), tmp_path).kill())
    killer.start()
    fails(
        cantilever(box(cells=(12, 12, 12))), tmp_path, "exit code" if sys.platform == "win32" else "SIGKILL"
    )
    killer.join()


@pytest.mark.parametrize("ending", [pytest.param("SIGINT", marks=posix), "terminate", "kill"])
def test_no_ccx_outlives_its_caller(ending, box, cantilever, deck_text, tmp_path):
    text = deck_text(cantilever(box(cells=(8, 8, 8))))
    (tmp_path / "long.inp").write_text(text + "*STEP\n*STATIC\n*END STEP\n" * 500)
    script = (
        "import pathlib, signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "from femfatigue.solvers.calculix.job import run_ccx\n"
        "run_ccx(pathlib.Path(), 'long', threads=1, timeout_s=None)"
    )
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, stderr=subprocess.DEVNULL) as caller:
        ccx = running_ccx(caller.pid, tmp_path)
        caller.send_signal(signal.SIGINT) if ending == "SIGINT" else getattr(caller, ending)()
    deadline = time.monotonic() + 10
    try:
        while ccx.status() != psutil.STATUS_ZOMBIE:
            if time.monotonic() > deadline:
                ccx.kill()
                pytest.fail("ccx went on")
            time.sleep(0.01)
    except psutil.NoSuchProcess:
        pass
    assert "Job finished" not in (tmp_path / "long.log").read_text()


def test_version_and_a_folder_in_place_of_the_program(monkeypatch):
    ccx = find_ccx()
    assert CalculiX().version().startswith("CalculiX 2.")
    if ccx.stem == "ccx":
        monkeypatch.setenv("FEMFATIGUE_CCX", f'"{ccx.parent}"')
        assert find_ccx() == ccx
