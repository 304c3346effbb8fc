"""What the readers of a seed file ask of the source, and what they give back."""

from collections.abc import Callable
from dataclasses import dataclass, field

from adapters.types import SeedKind

Recognise = Callable[[str], SeedKind]
"""Asks the source what a text would be as a seed. It makes no request."""


@dataclass
class FoundSeeds:
    """The seeds in one part of a file, such as a sheet, and what the user should be told about them."""

    seeds: list[str] = field(default_factory=list)
    origin: str = ""
    """Where they were taken from, in words that follow "took 3 seeds". Empty for a plain list."""
    warnings: list[str] = field(default_factory=list)
    is_named: bool = False
    """Whether a header says that they are accounts."""
