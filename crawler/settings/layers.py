"""Reads what the config file, the environment and the arguments each ask for. Each of them is a *layer*."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NamedTuple

from adapters.errors import BadInput
from adapters.registry import SourceSpec
from adapters.text import printable
from adapters.toml_files import read_toml
from crawler.paths import home_expanded
from crawler.settings.model import DECLARED, Settings
from crawler.settings.validation import read_environment
from crawler.settings.values import as_items

Layer = dict[str, Any]


class AskedFor(NamedTuple):
    """All that the user asks of one run, with the values still as they were written."""

    layers: list[Layer]
    """From the weakest to the strongest."""
    lifted: set[str]
    """The settings that `--lift` names. They are gone from every layer but the arguments."""
    config: Path | None
    """The file that the first layer was read from."""


def read_layers(given: Mapping[str, Any], config: Path | None) -> AskedFor:
    """Gathers the layers, and refuses a name that is no setting."""
    arguments = {name: value for name, value in given.items() if value is not None}
    lifted = _lifted_settings(arguments.pop("lift", ()))

    from_file = _read_config(config) if config else {}
    from_environment = read_environment(Settings)
    for name in lifted:
        from_file.pop(name, None)
        from_environment.pop(name, None)

    layers = [from_file, from_environment, arguments]
    for layer in layers:
        _check_names(layer)
    return AskedFor(layers, lifted, config)


def _check_names(layer: Layer) -> None:
    unknown = layer.keys() - DECLARED.keys()
    if unknown:
        name = min(unknown)
        raise BadInput(f"There is no setting named {printable(name, 60)}.{suggestion(name, DECLARED)}")


def suggestion(name: str, choices: Iterable[str]) -> str:
    """A sentence that names the choice nearest to a mistyped name, or nothing if none is near."""
    matches = get_close_matches(name, choices, n=1)
    return f" Did you mean {matches[0]}?" if matches else ""


def _lifted_settings(lift: object) -> set[str]:
    try:
        texts = list(as_items(lift))
    except (ValueError, TypeError):
        texts = [lift]  # it is no list, so it is refused as a name
    return {_lifted_setting(text) for text in texts}


def _lifted_setting(text: object) -> str:
    """The setting that an argument of `--lift` means. That may be spelt as a name or as a flag."""
    spelling = str(text).lstrip("-").replace("_", "-").lower()
    by_flag = {each.flag.removeprefix("--"): name for name, each in DECLARED.items() if each.is_liftable}
    name = by_flag.get(spelling, spelling.replace("-", "_"))
    if name in by_flag.values():
        return name

    advice = suggestion(spelling, by_flag) or " Write it like --lift depth or --lift only-host."
    raise BadInput(f"--lift {printable(text, 60)} names no setting that can be lifted.{advice}")


def _read_config(path: Path) -> Layer:
    """Reads a config file, whose keys may be spelt like flags and whose paths are relative to itself."""
    values: Layer = {}
    for key, value in read_toml(path, "config file").values.items():
        name = key.replace("-", "_")
        if name in values:
            raise BadInput(f"The config file {path} sets {printable(name, 60)} twice. Keep one.")
        names_files = name in DECLARED and DECLARED[name].names_files
        values[name] = beside(path, value) if names_files else value

    source = SourceSpec.parse(str(values.get("source", "")))
    if source.file:
        values["source"] = f"{source.name}:{beside(path, source.argument)}"
    return values


def beside(config: Path, value: object) -> object:
    """Takes a path, or each of a list of paths, as relative to the config file."""
    if isinstance(value, list):
        return [beside(config, each) for each in value]
    if isinstance(value, str):
        return config.parent / home_expanded(value)
    return value
