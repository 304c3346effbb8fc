"""The three ways to get a `Settings`.

Joining the layers needs pydantic-settings and the file readers, which are slow to import. So they are
imported on use, and a command that only reads a database never loads them.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from crawler.settings.model import RememberedSettings, Settings


def remembered_settings(remembered: str) -> RememberedSettings:
    """The settings that a crawl's header or a run's row stores as JSON. It opens no file or plug-in."""
    return RememberedSettings.from_json(remembered)


def load_settings(given: Mapping[str, Any], config: Path | None = None, remembered: str = "{}") -> Settings:
    """Takes each setting from the strongest place that has it. In `given`, None means not given."""
    from crawler.settings.joining import join
    from crawler.settings.layers import read_layers

    return join(read_layers(given, config), remembered_settings(remembered))


def settings_for_run(given: Mapping[str, Any], config: Path | None, remembered: str) -> Settings:
    """As `load_settings`, but it also reads the files of hosts, and keeps to the last run's instructions."""
    from crawler.settings.joining import join_for_run
    from crawler.settings.layers import read_layers

    return join_for_run(read_layers(given, config), remembered_settings(remembered))
