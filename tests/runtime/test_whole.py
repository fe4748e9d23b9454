import contextlib

import pytest

from femfatigue.errors import InputError
from femfatigue.runtime.atomic_write import all_or_none, remove_drafts, whole_file, write_whole


def test_a_failed_write_keeps_the_file_before_it(tmp_path):
    def parts():
        yield "new"
        raise OSError(28, "No space left on device")

    write_whole(tmp_path / "sweep.json", ["old"])
    with pytest.raises(InputError, match="No space left"):
        write_whole(tmp_path / "sweep.json", parts())
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"sweep.json": "old"}


def test_the_drafts_of_both_writers_are_found_and_nothing_else(tmp_path):
    def parts():
        drafts.extend(tmp_path.glob(".*"))
        yield "text"

    drafts = []
    with whole_file(tmp_path / "sweep.csv") as draft:
        draft.touch()
        write_whole(tmp_path / "sweep.json", parts())
    assert len(drafts) == 2
    for left in (*drafts, tmp_path / ".sweep.csv.backup"):
        left.touch()
    remove_drafts(tmp_path, "*.json")
    remove_drafts(tmp_path, "sweep.csv")
    assert {path.name for path in tmp_path.iterdir()} == {"sweep.csv", "sweep.json", ".sweep.csv.backup"}


@pytest.mark.parametrize("failing", ["writing", "moving", "nothing"])
def test_files_take_their_places_together_or_not_at_all(failing, tmp_path):
    write_whole(tmp_path / "first", ["old"])
    if failing == "moving":
        (tmp_path / "third").mkdir()
    with contextlib.suppress(InputError), all_or_none():
        for name in ("first", "second", "missing/third" if failing == "writing" else "third"):
            write_whole(tmp_path / name, ["new"])
    found = {path.name: path.read_text() for path in tmp_path.iterdir() if path.is_file()}
    assert found == (
        dict.fromkeys(("first", "second", "third"), "new") if failing == "nothing" else {"first": "old"}
    )
