"""Paths as people type them."""

import os
from pathlib import Path


def home_expanded(path: str | os.PathLike[str]) -> Path:
    """Expands a leading tilde. Unlike `Path.expanduser`, it leaves a name such as `~draft.csv` alone."""
    return Path(os.path.expanduser(path))  # noqa: PTH111
