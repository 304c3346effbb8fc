"""Joins and checks the options that a source declares for itself, which `--source-option` gives."""

from collections.abc import Mapping
from dataclasses import MISSING
from pathlib import Path
from typing import Any

from adapters.errors import BadInput
from adapters.options import Declaration, declarations
from adapters.registry import adapter_class
from adapters.text import printable
from crawler.settings.layers import AskedFor, beside, suggestion
from crawler.settings.model import DECLARED, Settings
from crawler.settings.validation import validated


def joined_source_options(settings: Settings, asked: AskedFor, kept: Mapping[str, Any]) -> dict[str, Any]:
    """Each option from the strongest place that names it, converted to its declared type."""
    from_file, *stronger = (_options_in(layer) for layer in asked.layers)
    nothing_to_join = not (kept or from_file or any(stronger))
    if nothing_to_join or settings.source is None:
        return {}

    declared = settings.own_declarations()
    given = _with_files_beside(asked.config, from_file, declared)
    for options in stronger:
        given |= options
    for name in given.keys() - declared.keys():
        raise _no_such_option(name, settings)

    still_declared = {name: value for name, value in kept.items() if name in declared}
    options_class = settings.source_spec.adapter.options_class
    return validated(options_class, still_declared | given, noun="source option")


def check_required_options(settings: Settings) -> None:
    """Refuses a run that lacks an option for which its source has no default."""
    for name, declared in settings.own_declarations().items():
        if declared.default is MISSING and name not in settings.source_options:
            raise BadInput(
                f"The source {settings.source_spec.name} needs --source-option"
                f" {name}={declared.option.metavar or 'VALUE'}. {declared.option.help}"
            )


def _options_in(layer: Mapping[str, Any]) -> dict[str, Any]:
    if "source_options" not in layer:
        return {}
    options = validated(Settings, {"source_options": layer["source_options"]})["source_options"]
    return {name.strip().replace("-", "_"): value for name, value in options.items()}


def _with_files_beside(
    config: Path | None, options: Mapping[str, Any], declared: Mapping[str, Declaration]
) -> dict[str, Any]:
    """A config file's options, with their paths taken as relative to that file."""
    placed = dict(options)
    for name, value in options.items():
        names_files = name in declared and declared[name].names_files
        if config and names_files:
            placed[name] = beside(config, value)
    return placed


def _no_such_option(name: str, settings: Settings) -> BadInput:
    source = settings.source_spec.name
    options_class = adapter_class(source).options_class  # which refuses a source that does not exist
    if name in DECLARED and name in declarations(options_class):
        return BadInput(f"{name} is a setting of its own, and no source option. Write {DECLARED[name].flag}.")

    choices = settings.own_declarations()
    lacking = f"The source {source} has no option named {printable(name, 60)}."
    if not choices:
        return BadInput(f"{lacking} It takes no --source-option.")
    return BadInput(lacking + (suggestion(name, choices) or f" Choose from: {', '.join(choices)}."))
