"""An option is a field of a frozen dataclass, annotated with an `Option` that says all else about it.

For example:

    @dataclass(frozen=True, kw_only=True)
    class ClubOptions(HttpOptions):
        season: Annotated[int, Option(help="The season to read.", bounds={"ge": 1990})] = 2027
"""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import MISSING, Field, dataclass, field
from pathlib import Path
from types import NoneType
from typing import Any, ClassVar, Literal, NamedTuple, get_args, get_origin

from adapters.options.loosening import LooseningRule
from adapters.types import Traits

OTHER_OPTIONS = "Other options"


class RunFacts(NamedTuple):
    """What is known of a run once its source is open, from which an option can tell that it is unused."""

    settings: Any
    """All the run's settings, as attributes."""
    traits: Traits
    has_sample: bool
    daemon: bool


class UnusedWhen(NamedTuple):
    """A case in which an option can do nothing, so that giving it draws a warning."""

    applies: Callable[[RunFacts], bool]
    reason: str
    """Ends the sentence "Ignored --flag, ..."."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Option:
    """All that is said of an option, apart from its name, its type and its default."""

    help: str
    metavar: str | None = None
    flag: str | None = None
    """By default it is the name with dashes. A switch names both its flags, as in "--on/--off"."""
    has_flag: bool = True
    """False for a secret, since other users of a machine can read a command line."""
    parse_flag: Callable[[str], Any] | None = None
    """Reads the flag's text, where that is written in a way of its own. Raises `ValueError`."""

    parse: Callable[[Any], Any] | None = None
    """Turns what was written into the option's type. Raises `ValueError`."""
    normalise: Callable[[Any], Any] | None = None
    """Gives a valid value its final form. Raises `ValueError`."""
    bounds: Mapping[str, Any] = field(default_factory=dict)
    """Arguments of pydantic's `Field`, such as `ge` or `max_length`."""
    item_bounds: Mapping[str, Any] = field(default_factory=dict)
    """The same, for each item of a list."""
    check_item: Callable[[Any], object] | None = None
    """Checks each item of a list that is newly given, and not of a remembered one. Raises `BadInput`."""
    names_hosts: bool = False
    """Its items, or its keys, are host names."""
    advice: str | None = None
    """What to say of a value of the wrong shape, in place of pydantic's words."""

    remembered: bool = True
    """The database keeps it for the next run."""
    picks_network: bool = False
    """Another value means another network. An `HttpAdapter` then refuses to resume the crawl."""
    liftable: bool | None = None
    """Whether `--lift` may drop it. By default it may drop whatever is remembered."""
    loosens: Sequence[LooseningRule] = ()
    """The ways in which a new value may permit more than the last run's, each of which draws a warning."""
    unused: Sequence[UnusedWhen] = ()


@dataclass(frozen=True, kw_only=True)
class OptionGroup:
    """The base of every dataclass that declares options. To join groups, inherit from them all."""

    help_group: ClassVar[str] = OTHER_OPTIONS
    """The heading in `--help` of the options that this very class declares."""


class Declaration(NamedTuple):
    """One declared option, with what its field and its class say of it."""

    name: str
    annotation: Any
    default: Any
    help_group: str
    option: Option

    @property
    def value_type(self) -> Any:
        """The annotation without its `| None`."""
        choices = get_args(self.annotation)
        if NoneType not in choices:
            return self.annotation
        (value_type,) = (choice for choice in choices if choice is not NoneType)
        return value_type

    @property
    def container(self) -> Any:
        """`list`, `frozenset`, `tuple` or `Mapping`, or None for a single value."""
        origin = get_origin(self.value_type)
        return None if origin is Literal else origin

    @property
    def is_list(self) -> bool:
        """Whether it takes any number of items, so that its flag repeats."""
        return self.container in (list, frozenset)

    @property
    def item_type(self) -> Any:
        """The type of a list's items, or else of the value itself."""
        return get_args(self.value_type)[0] if self.is_list else self.value_type

    @property
    def names_files(self) -> bool:
        return self.item_type is Path

    @property
    def is_liftable(self) -> bool:
        if self.option.liftable is None:
            return self.option.remembered
        return self.option.liftable

    @property
    def flag(self) -> str:
        """What messages call the option: its flag, or its name if it has none."""
        if not self.option.has_flag:
            return self.name
        if self.option.flag:
            return self.option.flag.partition("/")[0]
        return "--" + self.name.replace("_", "-")


def declarations(group: type) -> Mapping[str, Declaration]:
    """A group's options by name: first those of its bases, and then its own, in the order written."""
    if not issubclass(group, OptionGroup):
        return {}

    found: dict[str, Declaration] = {}
    for base in group.__bases__:
        found |= declarations(base)

    for name, annotation in inspect.get_annotations(group, eval_str=True).items():
        if hasattr(annotation, "__metadata__"):  # it is `Annotated`
            value_type, option = get_args(annotation)
            default = _default(group.__dataclass_fields__[name])
            found[name] = Declaration(name, value_type, default, group.help_group, option)
    return found


def _default(declared: Field[Any]) -> Any:
    if declared.default_factory is MISSING:
        return declared.default
    return declared.default_factory()
