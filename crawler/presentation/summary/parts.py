"""How a feature adds its keys and tables to the summary, and its sentences to the methods."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from importlib import import_module

from crawler.presentation.summary.layout import Section
from crawler.presentation.summary.study import Study
from crawler.presentation.summary.wording import Facts

PARTS: list[str] = [
    # Each names a module of this package that ends with `PART = SummaryPart(...)`.
    "dates",
    "estimate",
    "known_sample",
    "groups",
    "structure",
    "terms",
    "words",
    "decisions",
]


class Topic(Enum):
    """The topics of the methods paragraph, in its order."""

    START = auto()
    MEMBERS = auto()
    WORK = auto()
    FINDINGS = auto()
    LEFT_OUT = auto()


Sentences = Callable[[Study, Facts], Iterable[str]]
"""Writes whole sentences, given the study and the summary's figures."""


@dataclass(frozen=True, kw_only=True)
class SummaryPart:
    """What one feature adds to the summary. Each piece is optional."""

    facts: Callable[[Study], Facts] = lambda study: {}
    """Its keys in the summary's JSON."""
    sections: Callable[[Facts], Iterable[Section]] = lambda summary: ()
    """Its tables, made from the summary. One without rows or points is not shown."""
    sentences: Mapping[Topic, Sentences] = field(default_factory=dict)
    """Its sentences in the methods. They follow the paragraph's own on that topic."""
    aims: Mapping[str, str] = field(default_factory=dict)
    """If it brings a goal, the words that follow "12 rounds", by the goal's name."""


def parts() -> list[SummaryPart]:
    return [import_module(f"{__package__}.{name}").PART for name in PARTS]
