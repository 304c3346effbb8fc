"""Says which of the last run's limits and exclusions this run loosens."""

import logging

from adapters.options.loosening import SettingChange
from crawler.settings.model import DECLARED, RememberedSettings, Settings

log = logging.getLogger("outprobe")


def say_what_loosens(settings: Settings, earlier: RememberedSettings) -> None:
    """Logs a warning for each loosening that a setting's declaration finds."""
    is_first_run = not earlier.given_names
    if is_first_run:
        return

    if _budget_rises(settings, earlier):
        log.info("--budget rises from %s to %s.", f"{earlier.budget:,}", f"{settings.budget:,}")

    for name, declared in DECLARED.items():
        change = SettingChange(declared.flag, getattr(settings, name), getattr(earlier, name), earlier)
        for rule in declared.option.loosens:
            warning = rule(change)
            if warning:
                log.warning("%s.", warning)


def _budget_rises(settings: Settings, earlier: Settings) -> bool:
    """A larger budget is the usual way to go on, so it is news and no warning."""
    if settings.unit != earlier.unit:
        return False
    if not settings.budget or not earlier.budget:
        return False
    return settings.budget > earlier.budget
