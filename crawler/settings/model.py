"""Every setting, with its default and its bounds."""

import json
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, SecretStr, model_validator
from pydantic_settings import BaseSettings, PydanticBaseSettingsSource, SettingsConfigDict

from adapters.context import SourceOptions
from adapters.registry import SourceSpec
from crawler.budget import Unit
from crawler.members import Rule, Terms
from crawler.members.rule import Others, ProfileField
from crawler.settings.values import (
    File,
    Files,
    HostName,
    HostNames,
    RateSetting,
    as_duration,
    as_items,
    as_pairs,
    as_source,
)
from crawler.strategies.contract import KnownSample

_LARGEST = 10**15
_OTHER_MEMBERS: dict[str, Others] = {"nodes": "all", "ties": "none", "changes": "read"}
FILES = ("seeds_file", "sample", "explored", "labels", "skip_hosts_file")
NOT_REMEMBERED = {*FILES, "seeds", "seed_column", "tokens", "listen", "time", "proxy"} - {"labels"}


class Settings(BaseSettings):
    """docs/settings.md explains each."""

    model_config = SettingsConfigDict(
        env_prefix="OUTPROBE_",
        env_ignore_empty=True,
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        hide_input_in_errors=True,
        enable_decoding=False,
    )

    source: Annotated[str, AfterValidator(as_source)] | None = None
    budget: Annotated[int, Field(ge=0, le=_LARGEST)] | None = None
    budget_per: RateSetting | None = None
    time: Annotated[float, Field(gt=0, le=1e10), BeforeValidator(as_duration)] | None = None
    """In seconds."""
    unit: Unit = "requests"

    seeds: Annotated[
        list[Annotated[str, Field(min_length=1, max_length=2048)]], BeforeValidator(as_items)
    ] = Field(default_factory=list)
    seeds_file: File | None = None
    seed_column: str | None = None
    sample: File | None = None
    explored: File | None = None
    known_sample: Literal["node", "edge"] | None = None
    sample_fraction: Annotated[float, Field(gt=0, le=1)] | None = None

    goal: Literal["nodes", "ties", "changes"] = "nodes"
    depth: Annotated[int, Field(ge=0, le=10**6)] | None = None
    match: Annotated[list[Annotated[str, Field(max_length=200)]], BeforeValidator(as_items)] = Field(
        default_factory=list, max_length=1000
    )
    match_hosts: HostNames = Field(default_factory=list)
    profile: Annotated[list[ProfileField], BeforeValidator(as_items)] = Field(default_factory=list)

    strategy: str = "maxout-adaptive"
    batch: Annotated[int, Field(ge=0, le=_LARGEST)] = 0
    direction: Literal["both", "followers", "following"] = "both"
    random_seed: Annotated[int, Field(ge=0, lt=2**63)] = 0
    max_pages: Annotated[int, Field(ge=0, lt=2**31)] = 0
    min_yield: Annotated[float, Field(ge=0)] = 0.0

    contact: str | None = None
    rate: RateSetting | None = None
    concurrency: Annotated[int, Field(ge=1, le=1024)] = 32
    allow_private: bool = False
    only_hosts: HostNames = Field(default_factory=list)
    skip_hosts: HostNames = Field(default_factory=list)
    skip_hosts_file: Files = Field(default_factory=list)
    own_hosts: HostNames = Field(default_factory=list)
    consent: Literal["default", "strict"] = "default"
    proxy: SecretStr | None = None
    tokens: Annotated[dict[HostName, SecretStr], BeforeValidator(as_pairs)] = Field(default_factory=dict)

    directed: bool | None = None
    columns: Annotated[tuple[str, str], BeforeValidator(as_items)] | None = None
    encoding: str | None = None
    format: str | None = None
    labels: Annotated[File, AfterValidator(Path.absolute)] | None = None
    page_size: Annotated[int, Field(ge=1, lt=2**31)] | None = None
    counts: bool = False
    counts_batch: Annotated[int, Field(ge=0, le=10_000)] = 0
    latency: Annotated[float, Field(ge=0, le=3600)] = 0.0
    failure_rate: Annotated[float, Field(ge=0, lt=1)] = 0.0

    listen: str | None = None

    @classmethod
    def settings_customise_sources(cls, *_: Any, **sources: Any) -> tuple[PydanticBaseSettingsSource, ...]:
        """`load_settings` reads the environment itself, to rank it among the other places."""
        return (sources["init_settings"],)

    @model_validator(mode="after")
    def _check_pairs(self) -> Self:
        if (self.known_sample is None) != (self.sample_fraction is None):
            raise ValueError("--known-sample and --sample-fraction go together; give both")
        return self

    @property
    def source_spec(self) -> SourceSpec:
        return SourceSpec.parse(self.source)

    @property
    def source_name(self) -> str:
        return (self.source or "").partition(":")[0]

    @property
    def source_argument(self) -> str:
        return (self.source or "").partition(":")[2]

    def remembered(self) -> str:
        """What the database keeps, as JSON. Of the proxy and the tokens, only that there were some."""
        kept = self.model_dump(mode="json", exclude=NOT_REMEMBERED)
        return json.dumps(kept | {"proxied": bool(self.proxy), "token_hosts": sorted(self.tokens)})

    def chosen(self, name: str) -> Any:
        """A setting's value if it was given for this run, and None if it is remembered or the default."""
        return getattr(self, name) if name in self.model_fields_set else None

    def files(self) -> list[Path | None]:
        return [self.seeds_file, self.sample, self.explored, self.labels, *self.skip_hosts_file]

    def sampling(self) -> KnownSample | None:
        if self.known_sample is None or self.sample_fraction is None:
            return None
        return KnownSample(self.known_sample, self.sample_fraction)

    def member_rule(self) -> Rule:
        return Rule(
            terms=Terms(self.match),
            hosts=frozenset(self.match_hosts),
            depth=self.depth,
            others=_OTHER_MEMBERS[self.goal],
            profile=tuple(self.profile),
        )

    def source_options(self) -> SourceOptions:
        options = {name: value for name, value in self if name in SourceOptions.__dataclass_fields__}
        options |= {name: frozenset(options[name]) for name in ("only_hosts", "skip_hosts", "own_hosts")}
        options["tokens"] = {host: token.get_secret_value() for host, token in self.tokens.items()}
        options["proxy"] = self.proxy and self.proxy.get_secret_value()
        return SourceOptions(**options, profiles=bool(self.match or self.profile))


class RememberedSettings(Settings):
    """An earlier run's settings, as the database keeps them. Only a run's own row keeps `time`."""

    proxied: bool = False
    """The run went through a proxy, whose address is not stored."""
    token_hosts: list[str] = Field(default_factory=list)
    """The hosts for which the run had a token."""
