"""Finds the adapter that a `--source` names: built in, or through an entry point."""

from pathlib import Path
from typing import NamedTuple, Self

from adapters.contract import Adapter
from adapters.errors import BadInput
from adapters.types import Traits

GRAPH_SOURCE = "dataset"
"""The source that serves a graph which the Python API is given as a path or as an object."""

_GROUP = "outprobe.adapters"
_BUILT_IN = {
    GRAPH_SOURCE: "adapters.dataset.adapter:DatasetAdapter",
    "mastodon": "adapters.mastodon:MastodonAdapter",
    "activitypub": "adapters.activitypub:ActivityPubAdapter",
    "bluesky": "adapters.bluesky:BlueskyAdapter",
    "api": "adapters.api.adapter:ApiAdapter",
}


def load_plugin(kind: str, name: str, group: str, built_in: dict[str, str]) -> object:
    """The object called `name` among `built_in` ("module:attribute") or else in an entry point group."""
    from importlib.metadata import EntryPoint, entry_points  # slow to import, and `status` needs no plug-in

    if name in built_in:
        return EntryPoint(name, built_in[name], group).load()

    installed = entry_points(group=group)
    if name not in installed.names:
        choices = ", ".join([*built_in, *sorted(installed.names)])
        raise BadInput(f"There is no {kind} named {name!r}. Choose from: {choices}.")
    try:
        return installed[name].load()
    except Exception as error:
        raise BadInput(f"The {kind} plug-in {name!r} did not load ({error}). Reinstall it.") from error


def adapter_class(name: str) -> type[Adapter]:
    """The adapter called `name`. Raises `BadInput` if there is none, or if it does not load."""
    found = load_plugin("source", name, _GROUP, _BUILT_IN)
    if isinstance(found, type) and issubclass(found, Adapter):
        return found
    raise BadInput(f"The source plug-in {name!r} must name a subclass of adapters.Adapter.")


class SourceSpec(NamedTuple):
    """A source as it is written, `NAME:ARGUMENT`, and what can be told of it without opening it."""

    name: str
    argument: str

    @classmethod
    def parse(cls, text: str | None) -> Self:
        name, _, argument = (text or "").partition(":")
        return cls(name, argument)

    @property
    def adapter(self) -> type[Adapter]:
        """The adapter's class, or the base class for a plug-in that is no longer installed."""
        try:
            return adapter_class(self.name)
        except BadInput:
            return Adapter

    @property
    def traits(self) -> Traits:
        """The traits that the adapter's class states."""
        traits = self.adapter.traits
        # A plug-in may work its traits out in a property, which says nothing until it is opened.
        return traits if isinstance(traits, Traits) else Traits()

    @property
    def file(self) -> Path | None:
        """The file that holds the network, or that describes its API."""
        if self.argument and self.traits.from_file:
            return Path(self.argument)
        return self.adapter.file_in(self.argument)

    @property
    def title(self) -> str:
        """What a paper calls the network."""
        return self.adapter.title_of(self.argument) or self.traits.title or self.name
