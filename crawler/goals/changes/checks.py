"""The settings that watching cannot work with."""

import logging

from adapters.errors import BadInput
from crawler.settings import Settings
from crawler.strategies.registry import DEFAULT

log = logging.getLogger("outprobe")


def check_settings(settings: Settings, earlier: Settings) -> None:
    if settings.unit == "probes":
        raise BadInput(
            "--goal changes reads the same accounts again, so count its budget with --unit requests."
        )
    if settings.strategy != DEFAULT:
        log.warning(
            "--goal changes ranks lists by itself, so --strategy %s plays no part in it.", settings.strategy
        )
