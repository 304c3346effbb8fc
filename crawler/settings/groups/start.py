"""The settings that say what to crawl, and where to start."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal

from adapters.options import Option, OptionGroup, RunFacts, UnusedWhen
from adapters.registry import SourceSpec
from crawler.paths import home_expanded
from crawler.settings.values import as_named_values

if TYPE_CHECKING:
    from crawler.strategies.contract import KnownSample


def _as_source(text: str) -> str:
    """Makes a source's path absolute, so that the crawl resumes from any folder."""
    source = SourceSpec.parse(text)
    if "/" in source.name or "." in source.name:
        raise ValueError(
            "write dataset:PATH for a graph, api:PATH for a description, or mastodon with --seed for a server"
        )
    if source.file is None:
        return text
    return f"{source.name}:{home_expanded(source.argument).absolute()}"


def _as_columns(given: object) -> object:
    """Takes False for no column, and one text for one name, since a name may hold a comma."""
    if given is True:
        raise ValueError("name the columns to keep, or leave it out to keep all")
    if given is False:
        return []
    return [given] if isinstance(given, str) else given


def _ignores_sampling(run: RunFacts) -> bool:
    """Whether the strategy is known not to ask how a sample was drawn. A plug-in may ask."""
    from crawler.strategies.registry import BUILT_IN

    if run.has_sample:  # the summary will use it
        return False
    return run.settings.strategy in BUILT_IN and run.settings.strategy != "maxout"


@dataclass(frozen=True, kw_only=True)
class StartSettings(OptionGroup):
    """The source, and the seeds or the sample from which the crawl grows."""

    help_group: ClassVar[str] = "Where to start"

    source: Annotated[
        str | None,
        Option(
            help="dataset:PATH, mastodon, activitypub, bluesky[:URL], api:NAME, api:FILE or a plug-in.",
            metavar="NAME",
            normalise=_as_source,
            liftable=False,
        ),
    ] = None
    source_options: Annotated[
        Mapping[str, Any],
        Option(
            help="An option that the source declares. Repeats.",
            flag="--source-option",
            metavar="NAME=VALUE",
            parse=as_named_values,
        ),
    ] = field(default_factory=dict, repr=False)
    seeds: Annotated[
        list[str],
        Option(
            help="An account to start from. Repeats.",
            flag="--seed",
            metavar="KEY",
            item_bounds={"min_length": 1, "max_length": 2048},
            remembered=False,
        ),
    ] = field(default_factory=list)
    seeds_file: Annotated[
        Path | None,
        Option(
            help="Accounts to start from: a list, a table or a document.",
            metavar="FILE",
            remembered=False,
        ),
    ] = None
    seed_column: Annotated[
        str | None,
        Option(
            help="The table's column of accounts, by name or number. Default: by content.",
            metavar="NAME",
            remembered=False,
        ),
    ] = None
    attributes: Annotated[
        list[str] | None,
        Option(
            help="A column of the table to keep as an attribute. Repeats. Default: all.",
            flag="--attribute",
            metavar="COLUMN",
            parse=_as_columns,
            remembered=False,
        ),
    ] = None
    no_attributes: Annotated[
        bool,
        Option(help="Keep none of the table's other columns.", flag="--no-attributes", remembered=False),
    ] = False
    sample: Annotated[
        Path | None,
        Option(help="A partial graph to enlarge.", metavar="FILE", remembered=False),
    ] = None
    explored: Annotated[
        Path | None,
        Option(
            help="The sample's nodes whose neighbours are all known, one a line.",
            metavar="FILE",
            remembered=False,
        ),
    ] = None
    known_sample: Annotated[
        Literal["node", "edge"] | None,
        Option(
            help="How the sample was drawn, if known. The summary and maxout then estimate at no cost.",
            unused=[
                UnusedWhen(_ignores_sampling, "unless the file holds a sample or the strategy is maxout")
            ],
        ),
    ] = None
    sample_fraction: Annotated[
        float | None,
        Option(
            help="The share of nodes explored, or of edges kept, in a known sample.",
            metavar="F",
            bounds={"gt": 0, "le": 1},
        ),
    ] = None

    @property
    def source_spec(self) -> SourceSpec:
        """The source's name and argument, from which its traits can be asked."""
        return SourceSpec.parse(self.source)

    def sampling(self) -> "KnownSample | None":
        """How the sample was drawn, if the user has said."""
        from crawler.strategies.contract import KnownSample

        if self.known_sample is None or self.sample_fraction is None:
            return None
        return KnownSample(self.known_sample, self.sample_fraction)
