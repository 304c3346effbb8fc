"""Warns of settings that the user probably expects to do something, and that will not."""

import logging
import os

from adapters.options import Declaration, RunFacts
from adapters.options.loosening import name_a_few
from adapters.text import printable
from adapters.types import Traits
from crawler.settings.model import DECLARED, Settings
from crawler.settings.validation import VARIABLE_PREFIX

log = logging.getLogger("outprobe")


def warn_of_unused(settings: Settings, traits: Traits, *, daemon: bool, has_sample: bool) -> None:
    """Looks only at what was given for this run, so a remembered setting draws its warning once."""
    _warn_of_unknown_variables()

    run = RunFacts(settings, traits, has_sample=has_sample, daemon=daemon)
    for name, declared in DECLARED.items():
        if name in settings.given_names and getattr(settings, name) != declared.default:
            _warn_if_unused(declared, run)
            _warn_of_skipped_hosts(declared, settings)


def _warn_of_unknown_variables() -> None:
    known = {VARIABLE_PREFIX + name.upper() for name in DECLARED}
    for variable in sorted(os.environ):
        if variable.startswith(VARIABLE_PREFIX) and variable.upper() not in known:
            log.warning("Ignored the variable %s, which names no setting.", printable(variable))


def _warn_if_unused(declared: Declaration, run: RunFacts) -> None:
    for case in declared.option.unused:
        if case.applies(run):
            log.warning("Ignored %s, %s.", declared.flag, case.reason)
            return


def _warn_of_skipped_hosts(declared: Declaration, settings: Settings) -> None:
    lists_hosts = declared.is_list and declared.option.names_hosts
    if not lists_hosts or declared.name == "skip_hosts":
        return

    skipped = [host for host in getattr(settings, declared.name) if settings.skips(host)]
    if skipped:
        log.warning("%s names %s, but --skip-host keeps the crawl away.", declared.flag, name_a_few(skipped))
