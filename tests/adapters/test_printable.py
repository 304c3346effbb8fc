"""What `printable` leaves as it is, and what it escapes."""

import pytest

from adapters.text import printable


@pytest.mark.parametrize("text", ["\u0645\u06cc\u200c\u0631\u0648\u0645", "👩\u200d👧", "oui\xa0!", "a\xadb"])
def test_ordinary_spelling_is_printed_as_it_is(text):
    assert printable(text) == text


@pytest.mark.parametrize("character", "\n\x1b\x85\u061c\u200e\u200f\u2028\u202e\u2067")
def test_controls_and_marks_of_direction_are_escaped(character):
    assert printable(f"a\u200c{character}") == "a\u200c" + ascii(character).strip("'")
