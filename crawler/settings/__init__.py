"""A crawl's settings: from arguments, then the environment, then a TOML file, then the database.

Each setting is declared once: the crawl's own in `groups/`, and a source's by its adapter.
"""

from crawler.settings.loading import load_settings, remembered_settings, settings_for_run
from crawler.settings.model import DECLARED, RememberedSettings, Settings
from crawler.settings.values import host_name

__all__ = [
    "DECLARED",
    "RememberedSettings",
    "Settings",
    "host_name",
    "load_settings",
    "remembered_settings",
    "settings_for_run",
]
