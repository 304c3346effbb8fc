"""Finds the adapter that a `--source` names: built in, or through an entry point."""

from importlib.metadata import EntryPoint, entry_points

from adapters.contract import Adapter
from adapters.errors import BadInput

_GROUP = "outprobe.adapters"
_BUILT_IN = {
    "dataset": "adapters.dataset:DatasetAdapter",
    "mastodon": "adapters.mastodon:MastodonAdapter",
    "activitypub": "adapters.activitypub:ActivityPubAdapter",
    "bluesky": "adapters.bluesky:BlueskyAdapter",
}


def load_plugin(kind: str, name: str, group: str, built_in: dict[str, str]) -> object:
    """The object called `name` among `built_in` ("module:attribute") or else in an entry point group."""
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
    found = load_plugin("source", name, _GROUP, _BUILT_IN)
    if not (isinstance(found, type) and issubclass(found, Adapter)):
        raise BadInput(f"The source plug-in {name!r} must name a subclass of adapters.Adapter.")
    return found
