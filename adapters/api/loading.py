"""Finds the description that `--source api:...` names, checks it, and says which line is wrong."""

import re
from collections.abc import Iterator, Mapping, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NamedTuple, get_args
from urllib.parse import parse_qs

from pydantic import ValidationError

from adapters.api.description import ApiDescription, DescriptionTable
from adapters.api.values import places
from adapters.errors import BadInput
from adapters.text import printable
from adapters.toml_files import read_toml

_SHIPPED = Path(__file__).parent / "descriptions"
_NOT_A_KEY = "[key]"
"""What pydantic adds to an error's place when a table's key is at fault, and not its value."""

_PLAIN_REASONS = {
    "missing": "it is missing",
    "model_type": "it must be a table",
    "dict_type": "it must be a table",
    "string_type": "it must be text in quotes",
    "int_type": "it must be a whole number, without quotes",
    "bool_type": "it must be true or false, without quotes",
    "string_pattern_mismatch": "it holds a character that is not allowed there",
}


class DescriptionFault(NamedTuple):
    """One thing that is wrong with a description."""

    keys: Sequence[str]
    """The nested key at fault."""
    reason: str


def users_file(argument: str) -> Path | None:
    """The file that `api:ARGUMENT` names, or None if that is the name of a shipped description."""
    if "." in argument or "/" in argument:
        return Path(argument)
    return None


def load_description(argument: str) -> ApiDescription:
    """The description that `api:ARGUMENT` names. Raises `BadInput`, which never quotes a value in it."""
    path = users_file(argument) or _shipped_file(argument)
    file = read_toml(path, "description")
    try:
        description = ApiDescription.model_validate(file.values)
    except ValidationError as error:
        faults = [_first_fault(error)]
    else:
        faults = list(_contradictions(description))
    if not faults:
        return description

    # Raised out here, so that pydantic's error and the values in it are not chained to ours.
    keys, reason = faults[0]
    line = file.line_of(keys)
    place = f"{path}, line {line}" if line else str(path)
    raise BadInput(f"{place}: {printable('.'.join(keys), 100)}: {printable(reason)}.")


def _shipped_file(name: str) -> Path:
    shipped = {path.stem: path for path in sorted(_SHIPPED.glob("*.toml"))}
    if name in shipped:
        return shipped[name]
    choices = ", ".join(f"api:{each}" for each in shipped)
    raise BadInput(
        f"There is no API named '{printable(name, 60)}'. Write api:FILE.toml, or one of {choices}."
    )


def _first_fault(error: ValidationError) -> DescriptionFault:
    """A mistyped key comes first, since it is often why another is missing."""
    problem = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
    keys = [part for part in problem["loc"] if isinstance(part, str) and part != _NOT_A_KEY]
    return DescriptionFault(keys, _reason(problem, keys))


def _reason(problem: Mapping[str, Any], keys: Sequence[str]) -> str:
    """Why a value was refused, in our words. Those of pydantic are for programmers."""
    if problem["type"] == "extra_forbidden":
        return _no_such_key(keys)
    if problem["type"] in _PLAIN_REASONS:
        return _PLAIN_REASONS[problem["type"]]
    message = problem["msg"].removeprefix("Value error, ")
    return re.sub(r"^\w+ should", "it must", message)


def _no_such_key(keys: Sequence[str]) -> str:
    *tables, name = keys
    model: type[DescriptionTable] = ApiDescription
    for table in tables:
        annotation: Any = model.model_fields[table].annotation
        model = next(iter(get_args(annotation)), annotation)  # without its `| None`

    if tables and name in ApiDescription.model_fields:
        return f"there is no such key. If it is the file's own {name}, move it above the first table"
    matches = get_close_matches(name, model.model_fields, n=1)
    if matches:
        return f"there is no such key. The nearest is {matches[0]}"
    return f"there is no such key. Choose from: {', '.join(model.model_fields)}"


def _contradictions(description: ApiDescription) -> Iterator[DescriptionFault]:
    """The faults that lie between tables, each of which is sound by itself."""
    if not description.lists:
        yield DescriptionFault(["following"], "a description needs [following], [followers] or both")
    if description.followers and not description.directed:
        yield DescriptionFault(["followers"], "with directed = false the one list is [following]")

    has_handles = description.account.handle is not None
    batch = description.look_up.batch
    if batch and "handles" in places(batch.url) and not has_handles:
        yield DescriptionFault(["look_up", "batch", "url"], "{handles} needs a handle in [account]")

    for direction, table in description.lists.items():
        url = [direction.value, "url"]
        paging = description.paging_of(direction)
        if "handle" in places(table.url) and not has_handles:
            yield DescriptionFault(url, "{handle} needs a handle in [account]")
        if "size" in places(table.url) and paging is None:
            yield DescriptionFault(url, "{size} needs a [paging] table")
        if paging and paging.query_name in parse_qs(table.url.partition("?")[2], keep_blank_values=True):
            yield DescriptionFault(url, f"leave out {paging.query_name}, which [paging] adds")
