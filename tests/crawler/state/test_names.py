"""The compact stores of text behave as a list and a dict do."""

import random

import pytest

from crawler.state import names, texts
from crawler.state.names import NameIndex
from crawler.state.texts import TextArena, TextColumn

PIECES = ["", "a", "b", "\x00", "ÿ", "🦣", "\udcff"]


def a_text(rng):
    return "".join(rng.choices(PIECES, k=3))


@pytest.mark.parametrize("seed", range(5))
def test_columns_that_share_an_arena_hold_what_dicts_would(monkeypatch, seed):
    monkeypatch.setattr(texts, "_LARGEST_SHORT_START", 200)  # so that the starts widen on the way
    rng = random.Random(seed)
    arena = TextArena()
    pairs = [(TextColumn(arena), {}), (TextColumn(arena), {})]
    for _ in range(100):
        column, expected = rng.choice(pairs)
        some = [rng.choice([None, a_text(rng)]) for _ in range(rng.randint(1, 4))]
        if rng.random() < 0.5:
            first = max(expected, default=-1) + 1
            column.fill(first, some)
            expected.update(enumerate(some, first))
        else:
            number = rng.randrange(len(expected) + 3)
            column[number] = expected[number] = some[0]

        numbers = range(max(expected) + 3)
        assert (
            column.take(numbers) == [column[number] for number in numbers] == list(map(expected.get, numbers))
        )


@pytest.mark.parametrize("hash_values", [1, 5, 2**64])
@pytest.mark.parametrize("seed", range(3))
def test_the_index_finds_what_a_dict_would_however_hashes_collide(monkeypatch, seed, hash_values):
    monkeypatch.setattr(
        names, "hash", lambda text: hash(text) % hash_values - hash_values // 2, raising=False
    )
    monkeypatch.setattr(names, "_MOST_RECENT", 4)
    monkeypatch.setattr(names, "_MOST_AT_FIRST", 4)
    monkeypatch.setattr(names, "_ENTRIES_AT_ONCE", 7)
    rng = random.Random(seed)
    arena = TextArena()
    index = NameIndex(arena, lambda name, node: arena.add(name))
    expected = {}
    for node in range(400):
        name = a_text(rng)
        assert index.get(name) == expected.get(name)
        index[name] = expected[name] = node
        if rng.random() < 0.2:
            index.compact()
    assert {name: index.get(name) for name in expected} == expected
