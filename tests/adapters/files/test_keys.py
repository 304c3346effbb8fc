"""Plain lists of keys, read and written."""

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from adapters.errors import BadInput
from adapters.files import read_keys, write_keys
from tests.adapters.files.support import AWKWARD_IDS, ids

MASTODON = 'Account address,Show boosts,Languages\n\nann@a.example,true,\nbob@b.example,false,"en,fr"\n'


@pytest.mark.parametrize(
    "content",
    [
        "# seeds\n ann@a.example  # a friend\n\nbob@b.example #2\nann@a.example",
        "ann@a.example\r\nbob@b.example\r\n".encode("utf-16"),
        '"ann@a.example" # quoted\rbob@b.example,,\r,,\r',
        "Handle\nann@a.example\nbob@b.example\n",
        "Name;Account\nLee, Ann;ann@a.example\nBob;bob@b.example\n",
        MASTODON,
        MASTODON * 2,
        "\ufeffMy follows\n\n" + MASTODON.replace(",", "\t").replace("Account address", "ACCOUNT ADDRESS"),
        MASTODON.partition("\n")[2],
    ],
)
def test_lists_as_people_save_them(saved, content):
    assert read_keys(saved(content)) == ["ann@a.example", "bob@b.example"]


def test_ids_survive_without_quotes(saved):
    keys = [
        "Lee, Ann",
        "007",
        "NA",
        "C#",
        "Flat #5",
        "https://a.example/u#main",
        '"Weird" Al',
        "id",
        "Smith, Key",
    ]
    assert read_keys(saved("\n".join(keys))) == keys


def test_a_row_without_its_account_is_refused(saved):
    with pytest.raises(BadInput, match="line 5: column 1"):
        read_keys(saved(MASTODON + ",true,\n"))


def test_a_guessed_code_page_is_reported(saved, caplog):
    assert read_keys(saved("Zoë\n".encode("cp1252"))) == ["Zoë"]
    assert "Windows-1252" in caplog.text


@settings(max_examples=200)
@example(AWKWARD_IDS, "keys.txt")
@given(st.lists(ids, unique=True), st.sampled_from(["keys.txt", "keys.csv", "keys.gz"]))
def test_written_keys_read_back(saved, keys, name):
    path = saved("", name)
    write_keys(path, keys)
    assert read_keys(path) == keys


@pytest.mark.parametrize(
    "content",
    [
        "ann,,\nuser1000,,\n",
        "ann;\r\nuser1000 ; # new\r\n",
        "sep=;\nann;\nuser1000;\n",
        "sep=,\nseeds,,\nann,,\nuser1000,,\n",
        "Username\nann\nuser1000\n",
        "Picked in May\n\nusername\nann\nuser1000\n",
        "name,screen_name\nAnn Lee,ann\nBob,user1000\n",
        "Seeds\n\nusername,age\nann,30\nuser1000,40\n",
        '"# seeds, picked in May",\nann,\nuser1000,\n',
        '"","x"\n"1","ann"\n"2","user1000"\n',
        '"";"V1"\n"1";"ann"\n"2";"user1000"\n',
        '"x"\n"ann"\n"user1000"\n',
        '"x"\n"1" "ann"\n"2" "user1000"\n',
        ",0\n0,ann\n1,user1000\n",
    ],
)
def test_text_ids_as_spreadsheets_and_r_save_them(saved, content):
    assert read_keys(saved(content)) == ["ann", "user1000"]


def test_x_among_letters_is_an_id(saved):
    assert read_keys(saved('"x"\n"y"\n')) == ["x", "y"]


@pytest.mark.parametrize(
    "key", ["a;", "a,,", "sep=;", "sep=:", "seeds", "username", "x", '"x"', "# a, b", ",0"]
)
def test_a_written_key_is_not_taken_for_clutter(saved, key):
    path = saved("", "keys.txt")
    for keys in ([key, "1,ann"], ["ann", key], [key, "Account address"]):
        write_keys(path, keys)
        assert read_keys(path) == keys
