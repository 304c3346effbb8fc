"""The fast path for integers gives just what reading line by line gives."""

import random
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from adapters.errors import BadInput
from adapters.files.readers import edge_rows
from adapters.files.readers.id_codes import IdCodes
from adapters.files.readers.integers import integer_pairs
from adapters.files.text import source

plain = st.one_of(
    st.integers(0, 30).map(str), st.integers(0, 10**19 - 1).map(str), st.text("019", min_size=1, max_size=18)
)
odd = st.sampled_from(
    [
        "0" * 19,
        '"5',
        '6"',
        '""',
        '"1""2"',
        '" 1"',
        "-1",
        "+1",
        "1.0",
        "1e3",
        "e",
        "",
        " 5",
        "1 2",
        "#1",
        "9" * 20,
        "٣",
        '"4"',
        "1:2",
    ]
)


@st.composite
def tables(draw):
    """Draws the text of a table of integers, with up to two cells changed, added or removed."""
    delimiter = draw(st.sampled_from([" ", "\t", ",", ";", ", ", "  "]))
    width = draw(st.integers(2, 3))
    rows = draw(st.lists(st.lists(plain, min_size=width, max_size=width), min_size=4, max_size=25))
    for _ in range(draw(st.integers(0, 2))):
        row = draw(st.sampled_from(rows))
        at = draw(st.integers(0, width))
        row[at : at + draw(st.integers(0, 1))] = draw(st.lists(odd, max_size=1))

    # The rows that the layout is taken from never reach the fast path.
    rows = [["1"] * width] * 101 + rows
    if draw(st.booleans()):
        rows.insert(0, ["source", "target", "weight"][:width])

    end = draw(st.sampled_from(["\n", "\r\n", "\r", "\n\n", " \n"]))
    return end.join(map(delimiter.join, rows)) + draw(st.sampled_from(["", end]))


def outcome(read, text):
    try:
        graph = read(text, directed=True)
    except BadInput as error:
        return str(error)
    return graph.labels, graph.sources.tolist(), graph.targets.tolist(), graph.describe()


@settings(max_examples=100)
@given(tables(), st.integers(5, 150))
def test_the_fast_path_gives_what_the_general_one_gives(read, text, chunk):
    with patch.object(edge_rows, "integer_pairs", return_value=None):
        general = outcome(read, text)
    with patch.multiple(source, _FIRST_CHUNK=chunk, _CHUNK=chunk):
        assert outcome(read, text) == general


@pytest.mark.parametrize(
    ("block", "delimiter"),
    [(b"0 12\n9999999999999999999\t3\n", " "), (b"0, 12,-1.5\r\n\r\n9999999999999999999,3,2e9\r\n", ",")],
)
def test_the_fast_path_takes_plain_integers(block, delimiter):
    assert integer_pairs(block, delimiter, (0, 1), None).tolist() == [[0, 12], [10**19 - 1, 3]]


@pytest.mark.parametrize(
    "block", [b'"1,2"\n', b"0" * 19 + b",1\n", b"1,,2\n", b",1 2\n", b"1,2,3\n4\n", b"1.0,2\n", b"\n"]
)
def test_the_fast_path_declines_anything_else(block):
    assert integer_pairs(block, ",", (0, 1), None) is None


def test_padded_and_quoted_integers_take_the_fast_path_and_stay_as_written():
    codes = integer_pairs(b'"007",7\n00, "099999999999999999"\n', ",", (0, 1), None).ravel()
    assert IdCodes().labels(codes) == ["007", "7", "00", "099999999999999999"]


def test_a_long_file_keeps_first_appearances_and_line_numbers(read):
    generator = random.Random(1)
    rows = [(str(generator.randrange(20_000)), str(generator.randrange(20_000))) for _ in range(30_000)]
    text = "".join(f"{a} {b}\n" for a, b in rows)
    with patch.object(source, "_CHUNK", 50_000):
        graph = read(text + "007 7\n", directed=True)
        with pytest.raises(BadInput, match="line 30001:"):
            read(text + "5\n")
    rows.append(("007", "7"))
    assert graph.labels == list(dict.fromkeys(cell for row in rows for cell in row))
    assert len(graph.sources) == len({(a, b) for a, b in rows if a != b})
