"""The settings that have a flag only in `outprobe daemon`."""

from dataclasses import dataclass
from typing import Annotated

from adapters.options import Option, OptionGroup, UnusedWhen


@dataclass(frozen=True, kw_only=True)
class DaemonSettings(OptionGroup):
    """What a daemon offers while it runs."""

    listen: Annotated[
        str | None,
        Option(
            help="Serve a read-only page, by default on 127.0.0.1.",
            metavar="[HOST:]PORT",
            remembered=False,
            unused=[UnusedWhen(lambda run: not run.daemon, "since only `outprobe daemon` serves a page")],
        ),
    ] = None
