"""Checks and converts the values that a user gives, with a pydantic model made from their declarations."""

import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Annotated, Any, get_args

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, ValidationError, create_model
from pydantic_settings import (
    BaseSettings,
    EnvSettingsSource,
    PydanticBaseSettingsSource,
    SettingsConfigDict,
)

from adapters.errors import BadInput
from adapters.options import Declaration, declarations
from adapters.rate import Rate
from adapters.text import printable
from crawler.paths import home_expanded
from crawler.settings.values import as_files, as_items, as_pairs, as_rate, host_name

VARIABLE_PREFIX = "OUTPROBE_"


class _ModelBase(BaseSettings):
    """The configuration of the models that `_model` makes."""

    model_config = SettingsConfigDict(
        env_prefix=VARIABLE_PREFIX,
        env_ignore_empty=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        hide_input_in_errors=True,
        enable_decoding=False,
        validate_default=False,
    )

    @classmethod
    def settings_customise_sources(cls, *_: Any, **sources: Any) -> tuple[PydanticBaseSettingsSource, ...]:
        """Leaves the environment out, because it is read apart and ranked among the other layers."""
        return (sources["init_settings"],)


def read_environment(group: type) -> dict[str, Any]:
    """The text of each environment variable that names one of a group's options."""
    return EnvSettingsSource(_model(group))()


def validated(group: type, values: Mapping[str, Any], noun: str = "setting") -> dict[str, Any]:
    """Converts values to their declared types. An error never quotes a value, which may be a token."""
    try:
        checked = _model(group)(**values)
    except ValidationError as error:
        problem = error.errors()[0]
    else:
        return {name: getattr(checked, name) for name in values}
    # Raised out here, so that pydantic's error and the values in it are not chained to ours.
    raise BadInput(_explain(group, problem, noun))


@cache
def _model(group: type) -> type[BaseSettings]:
    fields: dict[str, Any] = {name: (_field_type(each), None) for name, each in declarations(group).items()}
    return create_model(group.__name__, __base__=_ModelBase, **fields)


def _field_type(declared: Declaration) -> Any:
    """The declared type, with the validators that read it as people write it."""
    option = declared.option
    checked: Any = Annotated[_container_type(declared), Field(**option.bounds)]
    if option.parse:
        checked = Annotated[checked, BeforeValidator(option.parse)]
    if option.normalise:
        checked = Annotated[checked, AfterValidator(option.normalise)]
    if declared.default is None:
        return checked | None
    return checked


def _container_type(declared: Declaration) -> Any:
    if declared.is_list:
        item: Any = Annotated[
            _single_type(declared, declared.item_type), Field(**declared.option.item_bounds)
        ]
        split = as_files if declared.names_files else as_items
        items: Any = Annotated[list[item], BeforeValidator(split)]
        if declared.container is frozenset:
            return Annotated[items, AfterValidator(_as_set)]
        return items
    if declared.container is tuple:
        return Annotated[declared.value_type, BeforeValidator(as_items)]
    if declared.container is Mapping:
        key: Any = _single_type(declared, str)
        value: Any = get_args(declared.value_type)[1]
        return Annotated[dict[key, value], BeforeValidator(as_pairs)]
    return _single_type(declared, declared.value_type)


def _single_type(declared: Declaration, value_type: Any) -> Any:
    if declared.option.names_hosts:
        return Annotated[str, AfterValidator(host_name)]
    if value_type is Rate:
        return Annotated[Rate, PlainValidator(as_rate)]
    if value_type is not Path:
        return value_type

    file = Annotated[Path, AfterValidator(home_expanded)]
    if declared.option.remembered:  # the crawl may resume from another folder
        return Annotated[file, AfterValidator(Path.absolute)]
    return file


def _as_set(items: list[str]) -> frozenset[str]:
    return frozenset(items)


def _explain(group: type, problem: Mapping[str, Any], noun: str) -> str:
    name = problem["loc"][0]
    reason = _reason(declarations(group)[name], problem)
    return f"Bad {noun} {printable(name, 60).replace('_', '-')}: {reason}."


def _reason(declared: Declaration, problem: Mapping[str, Any]) -> str:
    """Why a value was refused, in our words. Those of pydantic are for programmers."""
    message: str = problem["msg"]
    is_plain_already = problem["type"] in ("value_error", "literal_error")
    if is_plain_already:
        return message.removeprefix("Value error, ")
    if declared.option.advice:
        return declared.option.advice
    if problem["type"] == "path_type":
        return "it must be a file's name"

    message = re.sub(r", (?:unable|got) .*| after validation", "", message)
    return re.sub(r"^\w+ should", "it must", message)
