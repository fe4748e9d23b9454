"""The commands under rough conditions: signals, a full disk, odd paths and two runs at once."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import psutil
import pytest

import femfatigue as ff
from femfatigue.meshes import PlateStiffener
from femfatigue.meshes.sections import paving

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals or limits")


def start(*arguments, folder):
    (folder / "tmp").mkdir(exist_ok=True)
    return subprocess.Popen(
        [sys.executable, "-m", "femfatigue", *map(str, arguments)],
        cwd=folder,
        env=os.environ | {"TMPDIR": str(folder / "tmp")},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        # A test run in the background inherits an ignored Ctrl-C.
        preexec_fn=None if sys.platform == "win32" else lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def is_running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_a_run_that_is_ended_after_gmsh_has_worked_leaves_no_ccx_and_no_result(cases, tmp_path, name):
    with start("run", cases / "plate-stiffener.toml", "--no-cache", "--out", "out", folder=tmp_path) as run:
        assert any(line.startswith("Solving notch") for line in run.stderr)
        # By name: a child that is suspended before it has become ccx would hold the run's pipes open.
        parent = psutil.Process(run.pid)
        while not (ccx := [child for child in parent.children() if child.name().startswith("ccx")]):
            assert run.poll() is None
        ccx[0].suspend()  # so that it cannot end by itself
        children = parent.children()  # ccx and its guard
        run.send_signal(getattr(signal, name))
        rest = run.stderr.read()
    deadline = time.monotonic() + 10
    while any(map(is_running, children)):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    assert not list((tmp_path / "out").iterdir())
    if name != "SIGKILL":
        said = [line for line in rest.splitlines() if not line.startswith(("Meshing", "Solving"))]
        assert (run.returncode, said) == (130, ["Interrupted."])
        assert not list((tmp_path / "tmp").iterdir())


def test_ctrl_c_is_not_lost_while_gmsh_asks_for_sizes():
    def size(points):
        signal.raise_signal(signal.SIGINT)
        return np.ones(len(points))

    square = np.array([[0, 0], [1, 0], [2, 0], [2, 1], [2, 2], [1, 2], [0, 2], [0, 1.0]])
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            paving.pave(square, size)
    finally:
        signal.signal(signal.SIGINT, before)


@posix
def test_a_run_under_nohup_outlives_its_terminal_after_meshing():
    script = "import signal; from femfatigue.meshes import Butt; signal.signal(signal.SIGHUP, signal.SIG_IGN)"
    script += "; Butt().mesh('notch'); signal.raise_signal(signal.SIGHUP)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_two_runs_at_once_into_a_folder_with_umlauts_and_other_files(cases, tmp_path):
    folder = tmp_path / "Brücke Süd 1"
    folder.mkdir()
    shutil.copy(cases / "plate-stiffener.toml", folder / "Träger 1.toml")
    runs = [
        start("run", "Träger 1.toml", "--set", f"load.nominal_stress={stress}", "--out", ".", folder=folder)
        for stress in (50, 60)
    ]
    for run in runs:
        run.communicate()
    result = ff.Result.load(folder)
    assert [run.returncode for run in runs] == [0, 0]
    assert result.depth_profile()[1][0] == pytest.approx(result.stress.notch.toe, rel=0.12)
    assert (folder / "Träger 1.toml").read_bytes() == (cases / "plate-stiffener.toml").read_bytes()


@contextmanager
def full_disk():
    import resource

    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (200, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@posix
@pytest.mark.parametrize(
    "words",
    [
        "count loading/gauges.csv --column midspan --out old.csv",
        "damage loading/spectrum.csv --fat 71 --plot old.png",
        "damage loading/spectrum.csv --fat 71 --plot old.pdf",
        "crack crack/kugler.toml --plot old.png",
    ],
)
def test_a_full_disk_is_named_and_the_file_from_before_is_kept(cli, cases, words):
    import matplotlib.font_manager  # noqa: F401  (it writes its own cache when first imported)

    command, source, *rest = words.split()
    (old := Path(rest[-1])).write_text("old")
    with full_disk():
        done = cli(command, cases / source, *rest)
    assert done.exit_code == 2
    assert f"{old}: cannot be written" in done.stderr
    assert (list(Path().iterdir()), old.read_text()) == ([old], "old")


def test_a_title_cannot_steer_the_terminal_and_is_stored_as_it_is(cli, cases):
    done = cli("run", cases / "plate-stiffener.toml", "--out", "out", "--set", r'title="a\u001b]0;b\u0007"')
    assert "\x1b" not in done.stdout
    assert ff.Case.read(*Path("out").glob("*/case.toml")).title == "a\x1b]0;b\x07"


def test_a_title_that_is_not_unicode_is_saved(tmp_path):
    case = ff.Case(title="\udcff", detail=PlateStiffener(), load={"nominal_stress": 80})
    assert ff.Result.load(ff.run(case).save(tmp_path)).stress.nominal == 80


@pytest.mark.parametrize("line", ["a = " + "9" * 5000, "a = " + "[" * 5000], ids=["long", "deep"])
def test_an_absurd_case_file_is_refused(cli, line):
    Path("case.toml").write_text(line)
    assert cli("run", "case.toml").exit_code == 2


@pytest.mark.parametrize(
    ("key", "value"), [("stress", {"nominal": 80, "hot_spot": {}, "notch": {}}), ("case", {})]
)
def test_a_result_whose_parts_do_not_agree_is_refused(tmp_path, key, value):
    index = ff.run(PlateStiffener(), nominal_stress=80).to_dict()
    (tmp_path / "result.json").write_text(json.dumps(index | {key: value}))
    with pytest.raises(ff.InputError, match=r"result\.json: (its stresses|is damaged at case)"):
        ff.Result.load(tmp_path)
