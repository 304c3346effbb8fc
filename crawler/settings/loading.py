"""Joins what was asked for with what the database remembers."""

import json
import logging
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from adapters.errors import BadInput
from adapters.files import read_hosts
from adapters.text import counted, printable
from crawler.members.terms import check_term
from crawler.settings.layers import Layer, read_layers
from crawler.settings.model import RememberedSettings, Settings
from crawler.settings.values import as_items, bare_host, check_host, host_name

log = logging.getLogger("outprobe")

_BUDGETS = {"budget", "budget_per"}
_HOST_LISTS = ("only_hosts", "skip_hosts", "own_hosts", "match_hosts")
_ADDING_UP = ("skip_hosts", "skip_hosts_file", "tokens")
_REASONS = {"columns": "name two columns, as A,B", "path_type": "it must be a file's name"}


def load_settings(given: Mapping[str, Any], config: Path | None = None, remembered: str = "{}") -> Settings:
    """In `given`, None means not given."""
    return _join(*read_layers(given, config), json.loads(remembered))


def settings_for_run(given: Mapping[str, Any], config: Path | None, remembered: str) -> Settings:
    """As `load_settings`, and refuses what would bend the instructions of the last run."""
    (layers, lifted), earlier = read_layers(given, config), json.loads(remembered)
    settings = _join(layers, lifted, earlier)
    if earlier.get("unit", settings.unit) != settings.unit and not _budget_came_with_unit(layers, settings):
        raise BadInput(
            f"This crawl's budget counts {earlier['unit']}. To count {settings.unit}, give a new --budget (or"
            " --budget-per) with --unit."
        )
    if earlier.get("proxied") and not settings.proxy and "proxy" not in lifted:
        raise BadInput(
            "This crawl went through a proxy, whose address is not stored. Give --proxy again, or"
            " --lift proxy to connect directly."
        )
    return _with_listed_hosts(settings)


def remembered_settings(remembered: str) -> RememberedSettings:
    """The settings that a crawl's header or a run's row stores as JSON. It opens no file or plug-in."""
    stored = json.loads(remembered)
    known = stored.keys() & RememberedSettings.model_fields.keys()
    return RememberedSettings(**{name: stored[name] for name in known})


def _known(earlier: Layer) -> Layer:
    return {name: value for name, value in earlier.items() if name in Settings.model_fields}


def _budget_came_with_unit(layers: list[Layer], settings: Settings) -> bool:
    """A number in a weaker place, such as the config file, was written for the old unit."""
    first = max((index for index, layer in enumerate(layers) if "unit" in layer), default=-1)
    named = {name for layer in (layers[first:] if first >= 0 else layers[-1:]) for name in layer}
    return all(name in named or getattr(settings, name) is None for name in _BUDGETS)


def _join(layers: list[Layer], lifted: set[str], earlier: Layer) -> Settings:
    layers = list(map(_checked, layers))
    chosen = {name: value for layer in layers for name, value in layer.items()}
    # They make one budget, so a new one replaces both.
    dropped = lifted | (_BUDGETS if _BUDGETS & chosen.keys() else set())
    kept = {name: value for name, value in _known(earlier).items() if name not in dropped}
    values = dict(_validated(kept | chosen)) | _added_up(layers, kept)
    for term in values["match"] if "match" in chosen else ():
        check_term(term)
    if values["seed_column"] and not values["seeds_file"]:
        raise BadInput("One column names the accounts of a --seeds-file. For a graph, write --columns A,B.")
    return Settings.model_construct(set(chosen), **values)


def _checked(layer: Layer) -> Layer:
    """With a lone column taken for the seeds', and the values that add up in their final form."""
    layer = dict(layer)
    with suppress(ValueError, TypeError, KeyError):  # validation explains those
        if "columns" in layer and len(columns := as_items(layer["columns"])) == 1:
            layer["seed_column"] = columns[0]
            del layer["columns"]
    for name in layer.keys() & _HOST_LISTS:
        with suppress(ValueError, TypeError):
            layer[name] = list(as_items(layer[name]))
            for text in layer[name]:
                check_host(name, str(text).strip())
    parsed = _validated({name: layer[name] for name in _ADDING_UP if name in layer})
    return layer | {name: getattr(parsed, name) for name in parsed.model_fields_set}


def _added_up(layers: list[Layer], kept: Layer) -> Layer:
    """A second admin's request must not undo the first's. Only an empty list clears the remembered hosts."""
    lists = [layer["skip_hosts"] for layer in layers if "skip_hosts" in layer]
    files = [path for layer in layers for path in layer.get("skip_hosts_file", ())]
    if not lists or any(lists) or files:
        lists.append(kept.get("skip_hosts", ()))
    return {
        "skip_hosts": sorted({bare_host(host) for hosts in lists for host in hosts}),
        "skip_hosts_file": files,
        "tokens": {host: token for layer in layers for host, token in layer.get("tokens", {}).items()},
    }


def _validated(values: Layer) -> Settings:
    """The error never quotes a value, which could be a token."""
    try:
        return Settings(**values)
    except ValidationError as error:
        problem = error.errors()[0]
    name = printable(problem["loc"][0], 60) if problem["loc"] else ""
    reason = problem["msg"].removeprefix("Value error, ")
    if not problem["type"].endswith("_error"):  # the library's own words, which are for programmers
        reason = _REASONS.get(name) or _REASONS.get(problem["type"]) or _in_plain_words(reason)
    raise BadInput(f"Bad setting{name and ' '}{name.replace('_', '-')}: {reason}.")


def _in_plain_words(message: str) -> str:
    return re.sub(r"^\w+ should", "it must", re.sub(r", (?:unable|got) .*| after validation", "", message))


def _with_listed_hosts(settings: Settings) -> Settings:
    listed = {host for path in settings.skip_hosts_file for host in _hosts_in(path, settings)}
    return (
        settings.model_copy(update={"skip_hosts": sorted({*settings.skip_hosts, *listed})})
        if listed
        else settings
    )


def _hosts_in(path: Path, settings: Settings) -> list[str]:
    try:
        texts = read_hosts(path)
    except BadInput:  # --encoding may well be meant for another file, so it comes second
        if not settings.encoding:
            raise
        texts = read_hosts(path, encoding=settings.encoding)
    hosts = []
    for text in texts:
        try:
            hosts.append(host_name(text))
        except ValueError:
            log.warning("%s: '%s' is no host name, so it skips nothing.", path.name, printable(text, 80))
    log.log(
        logging.INFO if hosts else logging.WARNING, "%s: %s to skip", path.name, counted(len(hosts), "host")
    )
    return hosts
