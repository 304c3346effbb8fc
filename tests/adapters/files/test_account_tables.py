"""A seed table's other columns, as people really save them."""

import pytest

from adapters.fediverse.names import seed_kind
from adapters.files.lists.seeds import SeedReader


@pytest.fixture
def read(tmp_path):
    def read(text, name="mps.csv"):
        (tmp_path / name).write_text(text)
        return SeedReader(seed_kind, None).read_file(tmp_path / name, None, None)

    return read


@pytest.mark.parametrize(
    ("delimiter", "cells", "expected"),
    [
        (",", ["1", "-2", "NA", "", "-", "#DIV/0!"], [1, -2, None, None, None, None]),
        (",", ["01067", "10115"], ["01067", "10115"]),
        (",", ["+4915112345", "+4916"], ["+4915112345", "+4916"]),
        (",", ["+3", "\N{MINUS SIGN}2"], [3, -2]),
        (",", ["110000000000000001", "7"], ["110000000000000001", "7"]),
        (",", ["1", "2.5", "1e-03"], [1.0, 2.5, 0.001]),
        (",", ["12E3", "1"], ["12E3", "1"]),
        (",", ["1e+999"], ["1e+999"]),
        (",", ["1.250", "2"], [1.25, 2.0]),
        (",", ["1,250", "2"], ["1,250", "2"]),
        (",", ["1,250,000", "2,500"], [1_250_000, 2_500]),
        (",", ["3,5", "4"], [3.5, 4.0]),
        (";", ["1,250", "2"], [1.25, 2.0]),
        (";", ["1.250", "2"], ["1.250", "2"]),
        (";", ["1.250,5", "12 000"], [1250.5, 12_000.0]),
        (";", ["0.125", "1.250"], [0.125, 1.25]),
        (",", ["TRUE", "false", "NA"], [True, False, None]),
        (";", ["WAHR", "FALSCH"], [True, False]),
        (",", ["yes", "no"], ["yes", "no"]),
        (",", ["Green", "None", "NA", "-"], ["Green", "None", None, "-"]),
        (",", ["EU", "NA"], ["EU", "NA"]),
        (",", ["03.04.2027", "2027-04-03"], ["03.04.2027", "2027-04-03"]),
        (",", ["2027-04-03 00:00:00", "NaT"], ["2027-04-03", None]),
    ],
)
def test_types(read, delimiter, cells, expected):
    rows = [f'@n{at}@a.example{delimiter}"{cell}"\n' for at, cell in enumerate(cells)]
    table = read(f"account{delimiter}x\n" + "".join(rows))
    assert repr([row.values.get("x") for row in table.rows]) == repr(expected)
    assert table.columns == {"x": type(expected[0])}


@pytest.mark.parametrize(
    "text",
    [
        ",mastodon,party,age\n0,@a@a.example,red,3\n1,@b@a.example,blue,4\n",
        '"mastodon"\t"party"\t"age"\n"1"\t"@a@a.example"\t"red"\t3\n"2"\t"@b@a.example"\t"blue"\t4\n',
        "Our MPs;;;\n;;;\nparty;account;age;empty\n"
        "red;@a@a.example; 3 ;\nblue;@b@a.example;4;\nTotal;;7 in all;\n",
        "| party | account | age |\n|---|---|---|\n| red | @a@a.example | 3 |\n| blue | @b@a.example | 4 |\n",
        '[{"account": "@a@a.example", "party": "red", "age": 3},'
        ' {"account": "@b@a.example", "party": "blue", "age": 4}]',
    ],
)
def test_layouts(read, text):
    values = [row.values for row in read(text).rows if row.seeds]
    assert values == [{"party": "red", "age": 3}, {"party": "blue", "age": 4}]


@pytest.mark.parametrize(
    ("cells", "words"), [(["1", "2", "4o"], "'4o' among"), (["1,250"], "thousands"), (["01", "2", "3"], "")]
)
def test_a_column_that_is_nearly_numbers_draws_a_warning(read, caplog, cells, words):
    read("account,x\n" + "".join(f'@n{at}@a.example,"{cell}"\n' for at, cell in enumerate(cells)))
    assert words in caplog.text
    assert bool(caplog.text) == bool(words)


def test_every_column_gets_a_name_of_its_own(read):
    table = read('account,x,x,,"two\nlines"\n@a@a.example,a,b,c,d\n')
    assert table.rows[0].values == {"x": "a", "x_3": "b", "column_4": "c", "two lines": "d"}


def test_a_row_that_a_stray_delimiter_has_shifted_gives_its_seed_and_no_value(read, caplog):
    table = read("name,account,party\nAnn,@a@a.example,red\nBob, Jr,@b@a.example,blue\nCy,@c@a.example,red\n")
    assert [(row.seeds, row.values) for row in table.rows][1] == (["@b@a.example"], {})
    assert "more cells than columns: 'row 3'" in caplog.text


def test_a_wide_table_keeps_its_names_and_says_what_it_leaves_out(read, caplog):
    names = [f"vote {number}" for number in range(300)]
    table = read(f"account,{','.join(names)}\n@a@a.example{',aye' * 300}\n")
    assert list(table.columns) == names[:250]
    assert "only the first 250 columns" in caplog.text
