"""The ``sh`` and ``python`` blocks of the README and of each page of the manual run as they are written."""

import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"^```(sh|python)\n(.*?)^```", re.DOTALL | re.MULTILINE)
LONG = ("own-solid-model", "seams")  # how-tos that build whole models, whose cases have tests of their own
PAGES = [
    pytest.param(page, marks=[pytest.mark.long] * (page.stem in LONG and page.parent.name == "how-to"))
    for page in (ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md")))
    if BLOCK.search(page.read_text(encoding="utf-8"))
    and not page.stem.startswith("add-a-")  # with their own tests
]


@pytest.mark.skipif(not shutil.which("bash"), reason="the examples are written for a POSIX shell")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_a_pages_examples_run(page, cases, v1, tmp_path):
    shutil.copytree(cases, tmp_path / "cases")
    blocks = BLOCK.findall(page.read_text(encoding="utf-8"))
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for language, command in (("sh", ["bash", "-e"]), ("python", [sys.executable])):
        if text := "\n".join(code for kind, code in blocks if kind == language):
            (tmp_path / "example").write_text(text, encoding="utf-8")
            done = subprocess.run(
                [*command, "example"],
                cwd=tmp_path,
                env=os.environ | {"PATH": path, "MPLBACKEND": "agg"},
                capture_output=True,
                encoding="utf-8",
            )
            assert done.returncode == 0, done.stderr
            if page.name == "tutorial.md" and language == "sh":
                (shown,) = re.findall(
                    r"^```text\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE
                )
                assert set(words(shown)) <= set(words(done.stdout))


def words(text):
    return [" ".join(line.split()) for line in text.splitlines() if any(map(str.isalnum, line))]


def test_the_api_reference_is_that_of_the_source():
    written = runpy.run_path(str(ROOT / "docs" / "make_api.py"))
    assert written["page"]() == written["PAGE"].read_text("utf-8"), "run python docs/make_api.py"
