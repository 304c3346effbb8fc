"""All the groups of settings as one flat object, and the JSON in which a database keeps it.

These are plain dataclasses, so that a command which only reads a database need not load pydantic-settings.
`validation.py` checks the values that a user gives.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, Self

from adapters.context import SourceOptions
from adapters.dataset.options import DatasetOptions
from adapters.options import Declaration, HttpOptions, declarations
from adapters.rate import Rate
from crawler.settings.groups.budget import BudgetSettings
from crawler.settings.groups.daemon import DaemonSettings
from crawler.settings.groups.dates import DateSettings
from crawler.settings.groups.goal import GoalSettings
from crawler.settings.groups.reading import ConcurrencySettings, StrategySettings
from crawler.settings.groups.start import StartSettings


@dataclass(frozen=True, kw_only=True)
class Settings(
    StartSettings,
    BudgetSettings,
    GoalSettings,
    DateSettings,
    StrategySettings,
    HttpOptions,
    ConcurrencySettings,
    DatasetOptions,
    DaemonSettings,
):
    """Every setting of one run. `--help` lists the groups in the order of these bases."""

    given_names: frozenset[str] = field(default=frozenset(), compare=False, repr=False)
    """The settings that were given for this run, and so are neither remembered nor defaults."""

    def chosen(self, name: str) -> Any:
        """A setting's value if it was given for this run, and None if it is remembered or the default."""
        return getattr(self, name) if name in self.given_names else None

    def files(self) -> list[Path]:
        """Every file that the settings name, the source's own included."""
        paths = [self.source_spec.file]
        for name, declared in DECLARED.items():
            if declared.names_files:
                value = getattr(self, name)
                paths += value if declared.is_list else [value]
        return [path for path in paths if path]

    def own_declarations(self) -> dict[str, Declaration]:
        """The options that the source declares for itself, without the settings that it inherits."""
        declared = declarations(self.source_spec.adapter.options_class)
        return {name: each for name, each in declared.items() if each != DECLARED.get(name)}

    def adapter_options(self) -> SourceOptions:
        """The settings that the source's adapter is given."""
        shared = {each.name for each in fields(SourceOptions)} & DECLARED.keys()
        declared_by_adapter = declarations(self.source_spec.adapter.options_class).keys()
        inherited = {name: getattr(self, name) for name in (declared_by_adapter & DECLARED.keys()) - shared}
        defaults = {name: each.default for name, each in self.own_declarations().items()}
        return SourceOptions(
            **{name: getattr(self, name) for name in shared},
            own=inherited | defaults | dict(self.source_options),
            profiles=self.wants_profiles or self.dates,  # no follow is older than its accounts
        )

    def remembered(self, *, with_time: bool = False) -> str:
        """What the database keeps, as JSON. Of the proxy and the tokens, only that there were some."""
        kept = {name: getattr(self, name) for name, each in DECLARED.items() if each.option.remembered}
        kept["source_options"] = self._remembered_source_options()
        kept["proxied"] = bool(self.proxy)
        kept["token_hosts"] = sorted(self.tokens)
        if with_time:
            kept["time"] = self.time
        return json.dumps(kept, default=_to_json)

    def _remembered_source_options(self) -> dict[str, Any]:
        if not self.source_options:
            return {}
        remembered = {name for name, each in self.own_declarations().items() if each.option.remembered}
        return {name: value for name, value in self.source_options.items() if name in remembered}


DECLARED = declarations(Settings)
"""Every setting's declaration, by name."""


@dataclass(frozen=True, kw_only=True)
class RememberedSettings(Settings):
    """An earlier run's settings, as the database keeps them.

    `given_names` are those that have a stored value. Only a run's own row stores `time`.
    """

    proxied: bool = False
    """The run went through a proxy, whose address is not stored."""
    token_hosts: list[str] = field(default_factory=list)
    """The hosts for which the run had a token."""

    @classmethod
    def from_json(cls, text: str) -> Self:
        """Reads what `Settings.remembered` wrote, and passes over settings that this version lacks."""
        stored = json.loads(text)
        values = {
            name: _from_json(declared, stored[name])
            for name, declared in DECLARED.items()
            if stored.get(name) is not None
        }
        return cls(
            **values,
            given_names=frozenset(values),
            proxied=stored.get("proxied", False),
            token_hosts=stored.get("token_hosts", []),
        )


def _to_json(value: frozenset[str] | Path | Rate) -> list[str] | str:
    if isinstance(value, frozenset):
        return sorted(value)
    return str(value)


def _from_json(declared: Declaration, value: Any) -> Any:
    if declared.container is Mapping:
        return value
    if declared.container:
        return declared.container(value)
    if declared.value_type is Rate:
        return Rate.parse(value)
    if declared.value_type is Path:
        return Path(value)
    return value
