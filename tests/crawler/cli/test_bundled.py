"""The bundled files, and `demo --files`."""

from pathlib import Path

import openpyxl

from fixtures.generate import PHYSICISTS, physicists
from tests.crawler.crawling import outprobe, reported


def contents(paths):
    return {path.name: path.read_bytes() for path in paths}


def test_the_spreadsheet_comes_from_the_generator():
    rows = openpyxl.load_workbook(PHYSICISTS).active.values
    assert [list(row) for row in rows] == physicists()


def test_every_file_is_copied_and_may_be_copied_again(tmp_path):
    originals = [path for path in PHYSICISTS.parent.glob("*.*") if path.suffix != ".py"]
    folder = tmp_path / "new" / "files"

    assert outprobe("demo", "--files", folder).exit_code == 0
    assert contents(folder.iterdir()) == contents(originals)
    assert set(map(Path, reported("demo", "--files", folder)["files"])) == set(folder.iterdir())


def test_a_changed_file_is_kept(tmp_path):
    (tmp_path / "physicists.xlsx").write_bytes(b"mine")

    result = outprobe("demo", "--files", tmp_path)

    assert result.exit_code == 2
    assert "physicists.xlsx differs" in result.stderr
    assert contents(tmp_path.iterdir()) == {"physicists.xlsx": b"mine"}


def test_a_folder_for_the_demo_is_not_ignored(tmp_path):
    result = outprobe("demo", "--files", tmp_path, "--folder", tmp_path)
    assert result.exit_code == 2
    assert "no use for --folder" in result.stderr
