"""Lists of accounts or nodes, one a line."""

from collections.abc import Iterable
from pathlib import Path

from adapters.files.output import atomic_output


def read_keys(path: Path | str, *, encoding: str | None = None) -> list[str]:
    lines = map(str.strip, Path(path).read_text(encoding or "utf-8-sig").splitlines())
    return list(dict.fromkeys(line for line in lines if line and not line.startswith("#")))


def write_keys(path: Path | str, keys: Iterable[str]) -> None:
    with atomic_output(path) as temporary:
        temporary.write_text("".join(f"{key}\n" for key in keys), "utf-8")
