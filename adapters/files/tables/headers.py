"""The pairs of names that mark a header, and the columns that the user asks for."""

import re
from collections.abc import Sequence

from adapters.files.tables.words import is_column_word, plain
from adapters.files.text.faults import Malformed, quoted

Pair = tuple[int, int]
"""The indices of two columns: the source's, then the target's."""

_NamePairs = list[tuple[set[str], set[str]]]

# Pairs that are a header wherever they stand, the surest first.
_SURE_PAIRS: _NamePairs = [
    ({"source", "src"}, {"target", "dst", "dest", "destination", "tgt", "trg"}),
    ({"from"}, {"to"}),
    ({"follower"}, {"followee", "followed", "following", "follows"}),
    ({"sender"}, {"receiver", "recipient"}),
    ({"origin"}, {"destination", "dest"}),
    ({"citing"}, {"cited"}),
    ({"ego"}, {"alter"}),
    ({"quelle"}, {"ziel"}),
    ({"origen"}, {"destino"}),
    ({"source"}, {"cible"}),
]
# Pairs that could as well be two nodes.
_LIKELY_PAIRS: _NamePairs = [
    ({"u"}, {"v"}),
    ({"i"}, {"j"}),
    ({"start"}, {"end"}),
    ({"von"}, {"nach"}),
]
_OPPOSITE_PREFIX = {"source": "target", "src": "dst", "from": "to"}

_PREFIXED = re.compile(rf"({'|'.join(_OPPOSITE_PREFIX)})([_ .][a-z_ ]+)")
# What may stand before or after a name of a pair, as in `node_from` and `FromNodeId`.
_FILLER = re.compile(r"^(?:node|user|id)(?=.)|(?<=.)(?:node|user|account|screen)?(?:n?id|name|handle)?$")
_COLUMN_NUMBER = re.compile(r"[0-9]{1,6}")


def sure_pair(names: Sequence[str]) -> Pair | None:
    """The columns of source and target, if the names leave no doubt that the row is a header."""
    return _listed_pair(names, _SURE_PAIRS) or _prefixed_pair(names)


def likely_pair(names: Sequence[str]) -> Pair | None:
    """The columns of source and target, if they have names that two nodes might have too, such as `u, v`."""
    return _serial_pair(names) or _listed_pair(names, _LIKELY_PAIRS)


def known_pair(names: Sequence[str]) -> Pair | None:
    """The columns of source and target, if their names are a sure pair or a likely one."""
    return sure_pair(names) or likely_pair(names)


def _listed_pair(names: Sequence[str], pairs: _NamePairs) -> Pair | None:
    whole = [plain(name) for name in names]
    without_filler = [_FILLER.sub("", name) for name in whole]

    for spellings in (whole, without_filler):  # so "source" beats "source_name"
        for sources, targets in pairs:
            if not sources.isdisjoint(spellings) and not targets.isdisjoint(spellings):
                return _first_among(spellings, sources), _first_among(spellings, targets)
    return None


def _first_among(names: list[str], wanted: set[str]) -> int:
    return next(at for at, name in enumerate(names) if name in wanted)


def _prefixed_pair(names: Sequence[str]) -> Pair | None:
    """Finds columns named like `source_subreddit, target_subreddit`."""
    lowered = [name.lower() for name in names]
    present = set(lowered)
    types_last = sorted(enumerate(lowered), key=lambda column: column[1].endswith("type"))
    for source, name in types_last:
        match = _PREFIXED.fullmatch(name)
        if match is None:
            continue

        prefix, rest = match.groups()
        target_name = _OPPOSITE_PREFIX[prefix] + rest
        if target_name in present:
            return source, lowered.index(target_name)
    return None


def _serial_pair(names: Sequence[str]) -> Pair | None:
    """Finds columns named like `node_1, node_2` or `userA, userB`."""
    plains = [plain(name) for name in names]
    present = set(plains)
    for source, name in enumerate(plains):
        target_name = _next_in_series(name)
        if target_name in present:
            return source, plains.index(target_name)
    return None


def _next_in_series(name: str) -> str | None:
    stem = name[:-1]
    if not stem.isalpha():
        return None
    if name.endswith("1"):
        return stem + "2"
    if name.endswith("a") and is_column_word(stem):  # many a node's own name ends in "a"
        return stem + "b"
    return None


def asked_columns(asked: tuple[str, str], names: Sequence[str], width: int, line: int | None) -> Pair:
    """The two columns that the user gave by name or by number. `line` is the header's, for messages."""
    wanted = [name.strip() for name in asked]
    if all(map(str.isdigit, wanted)) and not set(wanted).issubset(names):
        names = []  # pandas calls its columns 0 and 1, and --columns 1,2 still counts from 1

    source, target = (asked_column(name, names, width, line) for name in wanted)
    if source == target:
        raise Malformed("--columns names one column twice. Give the source's and the target's.")
    return source, target


def asked_column(
    asked: str, names: Sequence[str], width: int, line: int | None, flag: str = "--columns"
) -> int:
    """The column that the user means: by its exact name, else by its number from 1, else by a like name."""
    if asked in names:
        return names.index(asked)
    if _COLUMN_NUMBER.fullmatch(asked) and 1 <= int(asked) <= width:
        return int(asked) - 1

    wanted = plain(asked)
    plains = [plain(name) for name in names]
    if wanted and wanted in plains:
        return plains.index(wanted)

    paths = [at for at, name in enumerate(names) if _is_short_for(wanted, name)]
    if len(paths) == 1:
        return paths[0]

    choices = f"numbers from 1 to {width}"
    if names:
        choices = f"one of {quoted(', '.join(names))} or {choices}"
    raise Malformed(f"there is no column {quoted(asked)}. Give {flag} {choices}.", line)


def _is_short_for(wanted: str, path: str) -> bool:
    """Whether a plain name is the telling end of a path, such as `social.bluesky` or `bluesky.value`."""
    last_part = path.removesuffix(".value").rpartition(".")[2]
    return bool(wanted) and plain(last_part) == wanted
