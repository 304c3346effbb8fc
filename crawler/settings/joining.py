"""Joins what was asked for with what the database remembers."""

from contextlib import suppress
from dataclasses import replace

from adapters.errors import BadInput
from adapters.text import printable
from crawler.settings.hosts import check_host, hosts_in_file, without_wildcard
from crawler.settings.layers import AskedFor, Layer
from crawler.settings.model import DECLARED, RememberedSettings, Settings
from crawler.settings.source_options import check_required_options, joined_source_options
from crawler.settings.validation import validated
from crawler.settings.values import as_items

_BUDGETS = {"budget", "budget_per"}
_ADDING_UP = ("skip_hosts", "skip_hosts_file", "tokens")
"""The settings for which a stronger layer adds to the weaker ones, and does not replace them."""


def join(asked: AskedFor, earlier: RememberedSettings) -> Settings:
    """The settings that result when each layer overrides those below it, and all override the database."""
    layers = [_prepared(layer) for layer in asked.layers]
    chosen = {name: value for layer in layers for name, value in layer.items()}
    kept = _still_remembered(earlier, chosen, asked.lifted)

    values = validated(Settings, kept | chosen) | _added_up(layers, kept)
    settings = Settings(**values, given_names=frozenset(chosen))
    _check_new_items(settings)
    _check_opposed_terms(settings)
    _check_companions(settings)
    _check_lone_column(settings, asked)

    source_options = joined_source_options(settings, asked, kept.get("source_options", {}))
    return replace(settings, source_options=source_options)


def join_for_run(asked: AskedFor, earlier: RememberedSettings) -> Settings:
    """As `join`, for a run that will spend: it refuses what would bend the last run's instructions."""
    settings = join(asked, earlier)
    _check_unit(settings, asked, earlier)
    _check_proxy(settings, asked, earlier)
    check_required_options(settings)

    listed = {host for path in settings.skip_hosts_file for host in hosts_in_file(path, settings.encoding)}
    return replace(settings, skip_hosts=settings.skip_hosts | listed)


def _prepared(layer: Layer) -> Layer:
    """A copy of a layer with its hosts checked, and with the values that add up in their final form."""
    layer = dict(layer)
    _move_lone_column(layer)
    _check_hosts(layer)
    adding_up = {name: layer[name] for name in _ADDING_UP if name in layer}
    return layer | validated(Settings, adding_up)


def _move_lone_column(layer: Layer) -> None:
    """Takes `--columns` with one name to mean `--seed-column`."""
    if "columns" not in layer:
        return
    with suppress(ValueError, TypeError, KeyError):  # validation will explain what is wrong
        columns = as_items(layer["columns"])
        if len(columns) == 1:
            layer["seed_column"] = columns[0]
            del layer["columns"]


def _check_hosts(layer: Layer) -> None:
    for name in layer:
        declared = DECLARED[name]
        if not (declared.is_list and declared.option.names_hosts):
            continue
        with suppress(ValueError, TypeError):  # validation will explain what is wrong
            layer[name] = list(as_items(layer[name]))  # it may be an iterator, which can be read only once
            for text in layer[name]:
                check_host(declared, str(text).strip())


def _still_remembered(earlier: RememberedSettings, chosen: Layer, lifted: set[str]) -> Layer:
    names = earlier.given_names - lifted
    if not _BUDGETS.isdisjoint(chosen):  # they make one budget, so a new one replaces both
        names -= _BUDGETS
    return {name: getattr(earlier, name) for name in names}


def _added_up(layers: list[Layer], kept: Layer) -> Layer:
    """Adds up exclusions and tokens, so that one admin's request to be skipped does not undo another's."""
    host_lists = [layer["skip_hosts"] for layer in layers if "skip_hosts" in layer]
    hosts = {host for each in host_lists for host in each}
    files = [path for layer in layers for path in layer.get("skip_hosts_file", ())]

    only_empty_lists_given = host_lists and not (hosts or files)
    if not only_empty_lists_given:
        hosts.update(kept.get("skip_hosts", ()))

    return {
        "skip_hosts": frozenset(map(without_wildcard, hosts)),
        "skip_hosts_file": files,
        "tokens": {host: token for layer in layers for host, token in layer.get("tokens", {}).items()},
    }


def _check_new_items(settings: Settings) -> None:
    for name, declared in DECLARED.items():
        check_item = declared.option.check_item
        if check_item and name in settings.given_names:
            for item in getattr(settings, name):
                check_item(item)


def _check_opposed_terms(settings: Settings) -> None:
    """Refuses a term that is both sought and excluded. A crawl that already has one can be resumed."""
    has_both = settings.match and settings.exclude
    if not has_both or settings.given_names.isdisjoint({"match", "exclude"}):
        return

    rule = settings.member_rule()
    opposed = rule.terms.normal & rule.excluded.normal
    if not opposed:
        return

    advice = "Leave it out of one of them."
    for name in {"match", "exclude"} - settings.given_names:
        advice = f"The database remembers it for --{name}: give a new --{name}, or --lift {name}."
    raise BadInput(
        f"--match and --exclude both have '{printable(min(opposed), 100)}', so every account that it finds"
        f" would be ruled out. {advice}"
    )


def _check_companions(settings: Settings) -> None:
    """Refuses a setting that means nothing without another."""
    if (settings.known_sample is None) != (settings.sample_fraction is None):
        raise BadInput("Bad setting: --known-sample and --sample-fraction go together; give both.")


def _check_lone_column(settings: Settings, asked: AskedFor) -> None:
    """Refuses `--columns` with one name where there is no seed file for it to be about."""
    has_lone_column = settings.seed_column and not any("seed_column" in layer for layer in asked.layers)
    if has_lone_column and not settings.seeds_file:
        raise BadInput("One column names the accounts of a --seeds-file. For a graph, write --columns A,B.")


def _check_unit(settings: Settings, asked: AskedFor, earlier: RememberedSettings) -> None:
    """Refuses a new unit unless each budget came with it. Any other number was written for the old unit."""
    if "unit" not in earlier.given_names or earlier.unit == settings.unit:
        return

    budgets = {name for name in _BUDGETS if getattr(settings, name) is not None}
    if not budgets <= _given_with_unit(asked.layers):
        raise BadInput(
            f"This crawl's budget counts {earlier.unit}. To count {settings.unit}, give a new --budget (or"
            " --budget-per) with --unit."
        )


def _given_with_unit(layers: list[Layer]) -> set[str]:
    """The names in the layer that sets the unit and in stronger ones. If it was lifted, the arguments."""
    names: set[str] = set()
    for layer in reversed(layers):
        names.update(layer)
        if "unit" in layer:
            return names
    return set(layers[-1])


def _check_proxy(settings: Settings, asked: AskedFor, earlier: RememberedSettings) -> None:
    if settings.proxy or "proxy" in asked.lifted:
        return
    if earlier.proxied:
        raise BadInput(
            "This crawl went through a proxy, whose address is not stored. Give --proxy again, or"
            " --lift proxy to connect directly."
        )
