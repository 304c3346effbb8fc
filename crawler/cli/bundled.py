"""The invented network and spreadsheet that come with outprobe, for the demo and the manual."""

import shutil
from importlib.resources import files
from pathlib import Path

from adapters.errors import BadInput
from adapters.text import printable

_NAMES = ("village.txt.gz", "village.labels.txt.gz", "physicists.xlsx")


def fixture(name: str) -> Path:
    """The path of a bundled file. A wheel has these inside the package, and a checkout beside it."""
    package = Path(str(files("crawler")))
    if (package / "fixtures").is_dir():
        return package / "fixtures" / name
    return package.parent / "fixtures" / name


def copy_fixtures(folder: Path) -> list[Path]:
    """Puts every bundled file in the folder, and returns their paths there. It overwrites nothing."""
    copies = [folder / name for name in _NAMES]
    for copy in copies:
        if copy.exists() and copy.read_bytes() != fixture(copy.name).read_bytes():
            raise BadInput(
                f"{printable(copy)} differs from the bundled file. Move it, or name another folder."
            )

    folder.mkdir(parents=True, exist_ok=True)
    for copy in copies:
        if not copy.exists():
            shutil.copyfile(fixture(copy.name), copy)
    return copies
