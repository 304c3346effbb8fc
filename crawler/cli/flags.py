"""Makes a command's flags from the declarations of the settings."""

import functools
import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any, get_args

import typer

from adapters.options import Declaration, FileOptions, declarations
from adapters.rate import Rate
from crawler.cli.options import option
from crawler.settings import DECLARED

Command = Callable[..., None]
Given = Mapping[str, Any]
"""The values of flags, by the name of the setting. None means not given, so that other layers can apply."""

GRAPH_FILE = tuple(declarations(FileOptions))
"""The settings of every command that reads a graph file."""


class SettingFlags:
    """Marks the parameter that stands for some settings' flags, and that receives their values.

    A command writes it as `given: Annotated[Given, SettingFlags("unit", "max_pages")]`.
    """

    def __init__(self, *names: str) -> None:
        self.names = [name for name in names if DECLARED[name].option.has_flag]


def with_setting_flags(command: Command) -> Command:
    """The command with its `SettingFlags` spelt out in the signature, which is where Typer looks for them."""
    parameters = []
    marked: dict[str, SettingFlags] = {}
    for parameter in inspect.signature(command).parameters.values():
        flags = _marker(parameter)
        if flags:
            marked[parameter.name] = flags
            parameters += [_parameter(DECLARED[name]) for name in flags.names]
        else:
            parameters.append(parameter)

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        for target, flags in marked.items():
            arguments[target] = {name: arguments.pop(name) for name in flags.names}
        command(**arguments)

    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def _marker(parameter: inspect.Parameter) -> SettingFlags | None:
    for extra in get_args(parameter.annotation):
        if isinstance(extra, SettingFlags):
            return extra
    return None


def _parameter(declared: Declaration) -> inspect.Parameter:
    parse = declared.option.parse_flag
    flag = option(
        _spelling(declared),
        help=declared.option.help,
        metavar=declared.option.metavar,
        parser=with_usage_error(parse) if parse else None,
    )
    annotation = Annotated[_flag_type(declared) | None, flag]  # type: ignore[valid-type]
    return inspect.Parameter(
        declared.name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )


def _spelling(declared: Declaration) -> str:
    """A switch gets a second flag to turn it off, since the database may remember it as on."""
    if declared.option.flag:
        return declared.option.flag
    if declared.value_type is bool:
        return f"{declared.flag}/--no-{declared.flag.removeprefix('--')}"
    return declared.flag


def _flag_type(declared: Declaration) -> Any:
    """The type that Typer converts a flag's text to. What it cannot read stays text, for validation."""
    if declared.is_list:
        return list[Path] if declared.names_files else list[str]
    if declared.container is Mapping:
        return list[str]
    if declared.container or declared.option.parse or declared.value_type is Rate:
        return str
    return declared.value_type


def with_usage_error(parse: Callable[[str], Any]) -> Callable[[str], Any]:
    """A parser for Typer, which shows the message of a `BadParameter` and not that of a `ValueError`."""

    def parser(text: str) -> Any:
        try:
            return parse(text)
        except ValueError as error:
            raise typer.BadParameter(str(error)) from None

    return parser
