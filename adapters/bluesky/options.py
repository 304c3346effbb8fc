"""The options of the Bluesky source."""

from dataclasses import dataclass
from typing import Annotated

from adapters.options import HttpOptions, Option

PUBLIC_DIRECTORY = "https://plc.directory"


@dataclass(frozen=True, kw_only=True)
class BlueskyOptions(HttpOptions):
    """Where Bluesky's accounts are looked up, beside the options of every live source."""

    directory: Annotated[
        str | None,
        Option(
            help=f"The directory that names each account's server. Default: {PUBLIC_DIRECTORY}.",
            metavar="URL",
        ),
    ] = None
