"""What the words in one column's name say of the column."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

# The sides of an edge. Of two columns, the one with the higher side follows the other.
FOLLOWER = 2
SOURCE = 1
NO_SIDE = 0
TARGET = -1
FOLLOWED = -2

ROLES = (FOLLOWER, FOLLOWED)
"""The sides that declare a direction. The others do not, since undirected tables say `source,target` too."""

IDENTIFIERS = ("did", "uri", "url", "acct", "handle", "address", "key", "id", "screen", "name", "link")
"""Words for a kind of id. Those that most surely name one account come first."""


def _vocabulary(*, nouns: str = "", others: str = "") -> set[str]:
    """The words of both texts, and the plural of each noun."""
    plurals = [noun + ("es" if noun.endswith("s") else "s") for noun in nouns.split()]
    return {*nouns.split(), *plurals, *others.split()}


_WORDS_OF_SIDE = {
    FOLLOWER: _vocabulary(nouns="follower subscriber fan"),
    FOLLOWED: _vocabulary(nouns="followee following", others="followed follows"),
    SOURCE: _vocabulary(nouns="source", others="src from"),
    TARGET: _vocabulary(nouns="target destination", others="dst dest tgt to"),
}
_SIDES = {word: side for side, words in _WORDS_OF_SIDE.items() for word in words}

# `followed_by` holds followers, and `follower_of` holds those who are followed.
_TURNED_BY = {FOLLOWED: "by", FOLLOWER: "of"}
_PREPOSITIONS = set(_TURNED_BY.values())

_ID_WORDS = _vocabulary(nouns=" ".join(IDENTIFIERS))
_NODE_WORDS = _vocabulary(
    nouns="account actor author character ego gene item member node person profile protein seed user",
    others="vertex repo creator owner",
)
_OWN_NODE_WORDS = _NODE_WORDS | _ID_WORDS
_OTHER_NODE_WORDS = _vocabulary(
    nouns="alter child choice coauthor connection contact follow friend head left mention mentioned "
    "mentioner neighbor neighbour nomination parent partner retweet retweeted retweeter right subject tail"
)
_COLUMN_WORDS = {*_SIDES, *_OWN_NODE_WORDS, *_OTHER_NODE_WORDS, *_PREPOSITIONS}
_NOT_IN_STEM = {*_SIDES, *_NODE_WORDS, *_PREPOSITIONS, "subject", "is", "list"}

# Whole names, as `plain` gives them, of columns that describe an edge or a row.
_ATTRIBUTE_NAMES = _vocabulary(
    nouns="note weight",
    others="count created createdat date datetime directed distance edge edgeid index kind label layer "
    "length rating relation relationship row score sign since strength time timestamp type value w year",
)
# pandas leaves its index unnamed, and reads that back as `Unnamed: 0`, then as `Unnamed: 0.1`.
_INDEX_NAMES = {"", "unnamed0", *(f"unnamed0{copy}" for copy in range(10))}

_MEASURE_WORDS = _vocabulary(
    nouns="count total date timestamp",
    others="n nb num number cnt ratio at since time back",
)
_TRAIT_WORDS = _vocabulary(
    nouns="age class cluster color colour degree group label rank score size post status",
    others="category centrality community gender modularity pagerank statuses",
)

_SERVICES = _vocabulary(
    nouns="email",
    others="bluesky bsky mastodon fediverse facebook github instagram linkedin tiktok twitter youtube",
)

# A run of capitals (DID, URLs), a word with at most its first letter a capital, or a number.
_WORD = re.compile(r"[A-Z]+s?(?![a-z])|[^\W\d_][^\W\d_A-Z]*|\d+")

# A known word that only known words follow, as in `followerid`. The shortest would split ordinary words.
_GLUABLE_WORDS = (_COLUMN_WORDS | {"count", "num"}) - {"to", "of", "fan", "fans"}
_GLUABLE = "|".join(sorted(_GLUABLE_WORDS, key=len, reverse=True))
_GLUED = re.compile(f"(?:{_GLUABLE})(?=(?:{_GLUABLE})*$)")
_GLUED_CHARACTERS = 40  # bounds the pattern's work

# The look-behinds keep a search from starting again inside a run that has failed.
_TRAILING_NUMBER = re.compile(r"(?<![\W_])[\W_]*+(?<!\d)\d++$")


def plain(name: str) -> str:
    """The name's letters and digits in lower case: `userid` for `User ID`."""
    return "".join(filter(str.isalnum, name.casefold()))


def unnumbered(name: str) -> str:
    """The name without the number at its end: `friend` for `friend_2`."""
    return _TRAILING_NUMBER.sub("", name)


@lru_cache(1024)
def words_of(name: str) -> tuple[str, ...]:
    """The name's words in lower case. `followerDID`, `follower_did` and `followerdid` give the same two."""
    found: list[str] = []
    for word in _WORD.findall(name):
        found += _unglued(word.casefold())
    return tuple(found)


def _unglued(word: str) -> list[str]:
    if len(word) >= _GLUED_CHARACTERS:
        return [word]

    parts = _GLUED.findall(word)
    return parts if "".join(parts) == word else [word]


def kind_of_id(name: str) -> tuple[str, ...]:
    """The words that say what kind of id a column holds. `follower_did` and `user_did` both give `did`."""
    return tuple(_singular(word) for word in words_of(name) if word in _ID_WORDS)


def stem(name: str) -> tuple[str, ...]:
    """The words that remain without those for a side or a node, which the two ends of an edge share."""
    return tuple(_singular(word) for word in words_of(name) if word not in _NOT_IN_STEM)


def _singular(word: str) -> str:
    if word.endswith("sses"):
        return word.removesuffix("es")
    if word.endswith("ss"):
        return word
    return word.removesuffix("s")


def is_attribute(name: str) -> bool:
    """Whether the column describes its row and holds no nodes, as `weight` and `followers_count` do."""
    whole = plain(name)
    if whole in _ATTRIBUTE_NAMES or whole in _INDEX_NAMES:
        return True
    return is_measure(name)


def is_measure(name: str) -> bool:
    """Whether it names a count, date or flag of something: `followers_count`, `followed_at`, `is_fan`."""
    words = words_of(name)
    if len(words) < 2:
        return False

    is_flag = words[0] in ("is", "has") and words[-1] not in _PREPOSITIONS
    return is_flag or not _MEASURE_WORDS.isdisjoint(words)


def is_trait(name: str) -> bool:
    """Whether numbers under this name would describe a node, as under `degree` or `community`."""
    if kind_of_id(name):
        return False
    return not _TRAIT_WORDS.isdisjoint(words_of(name))


def side(name: str) -> int:
    """The side of an edge that the name stands for, from `FOLLOWER` down to `FOLLOWED`."""
    words = words_of(name)
    sides = [_SIDES[word] for word in words if word in _SIDES]
    if not sides or is_attribute(name):
        return NO_SIDE

    strongest = max(sides, key=abs)
    after_a_side = [word for before, word in pairwise(words) if before in _SIDES]
    if _TURNED_BY.get(strongest) in after_a_side:
        return -strongest
    return strongest


def is_role(name: str) -> bool:
    """Whether it names the follower or the one who is followed."""
    return side(name) in ROLES


def is_unclear(name: str) -> bool:
    """Whether it speaks of following but could mean either side, as `follow` and `following_of` do."""
    words = words_of(name)
    sides = {_SIDES.get(word) for word in words}
    if {FOLLOWER, FOLLOWED} <= sides:
        return True
    if FOLLOWED in sides and words[-1] == "of":
        return True

    if is_role(name) or is_attribute(name):
        return False
    return "follow" in name.casefold()


def names_own_node(name: str) -> bool:
    """Whether it names the row's own node, as `id`, `user` and `account_url` do in a table of nodes."""
    words = words_of(name)
    return bool(words) and _OWN_NODE_WORDS.issuperset(words)


def names_other_node(name: str) -> bool:
    """Whether it names a second node, as `friend` and `target_id` do. Only a table of edges has one."""
    if is_attribute(name):
        return False
    return any(word in _SIDES or word in _OTHER_NODE_WORDS for word in words_of(name))


def names_several(name: str) -> bool:
    """Whether it names several other nodes, as `friends` and `following` do over lists or over counts."""
    is_plural = any(word.endswith(("s", "ing", "list")) for word in words_of(name))
    return is_plural and names_other_node(name)


def names_service(name: str) -> bool:
    """Whether it is the name of a network or of e-mail, which heads the accounts there."""
    return plain(name) in _SERVICES


def is_column_word(name: str) -> bool:
    """Whether it names a column of nodes, and is unlikely to be a node itself."""
    words = words_of(name)
    if not words or "@" in name:
        return False
    return _COLUMN_WORDS.issuperset(words)


def are_column_words(names: Sequence[str]) -> bool:
    """Whether a row reads like a header: one cell names nodes, and another names nodes or an attribute."""
    if is_mastodon_export(names):
        return True

    nodes = [name for name in names if is_column_word(name)]
    attributes = [name for name in names if _is_sure_attribute(name)]
    return bool(nodes) and len(nodes) + len(attributes) > 1


def is_mastodon_export(names: Sequence[str]) -> bool:
    """Whether these names head the list of follows that Mastodon exports."""
    return "accountaddress" in map(plain, names)


def _is_sure_attribute(name: str) -> bool:
    """Whether it names an attribute and could not be an id, as `w` and `count_1` could."""
    is_numbered = any(map(str.isdigit, name)) and not name.startswith("Unnamed")
    if is_numbered or len(plain(name)) < 2:
        return False
    return is_attribute(name)
