"""A seed table's other columns, as people really save them."""

import openpyxl
import pandas as pd
import pytest
import yaml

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
        (";", ["41", "k.A.", "Unknown"], [41, None, None]),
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


def test_a_merged_cell_belongs_to_each_of_its_rows(tmp_path):
    workbook = openpyxl.Workbook()
    sheet = workbook.active
    sheet["B2"] = "Members of parliament"
    sheet.append([None, "party", "account", "age"])
    for number, party in enumerate(["Red", None, None, None, "Blue", None]):
        sheet.append([None, party, f"@n{number}@a.example", 40 + number])
    for cells in ("B2:D2", "B4:B6", "B8:B12", "F1:F3"):
        sheet.merge_cells(cells)
    workbook.save(tmp_path / "mps.xlsx")

    table = SeedReader(seed_kind, None).read_file(tmp_path / "mps.xlsx", None, None)
    assert [row.values.get("party") for row in table.rows] == ["Red", "Red", "Red", None, "Blue", "Blue"]
    assert (table.count_blanks("party"), table.count_blanks("age")) == (1, 0)


def test_an_umlaut_has_one_spelling(read):
    table = read("account,party\n@a@a.example,Gr\u00fcne\n@b@a.example,Gru\u0308ne\n")
    assert {row.values["party"] for row in table.rows} == {"Gr\u00fcne"}


SAVED_ACCOUNT = {
    "acct": "ann@a.example",
    "party": "Red",
    "text_length": 12,
    "note": "Mother of two",
    "header": "https://a.example/h/1",
    "portrait": "https://a.example/ann.png",
    "lastWords": "<p>Good morning</p>",
}


@pytest.mark.parametrize("name", ["saved.json", "saved.yaml", "saved.xml", "saved.csv"])
def test_saved_records_give_no_bio_post_or_picture_unless_it_is_named(read, tmp_path, caplog, name):
    records = [SAVED_ACCOUNT, SAVED_ACCOUNT | {"acct": "bob@a.example"}]
    frame = pd.DataFrame(records)
    if name == "saved.csv":
        text = frame.to_csv(index=False)
    else:  # only a table needs an API's names to show what it is
        frame = frame.rename(columns={"acct": "account"})
        text = {
            "saved.json": frame.to_json(orient="records"),
            "saved.yaml": yaml.safe_dump(frame.to_dict("records"), sort_keys=False),
            "saved.xml": frame.to_xml(index=False, parser="etree"),
        }[name]

    assert list(read(text, name).columns) == ["party", "text_length"]
    assert "left out 'note', 'header', 'portrait' and 1 more" in caplog.text
    asked = SeedReader(seed_kind, None).read_file(tmp_path / name, None, ["note"])
    assert asked.rows[0].values == {"note": "Mother of two"}


def test_a_researcher_s_own_notes_stay(read):
    table = read("account,Display name,note,photo\n@ann@a.example,Ann,left in May,ann.png\n")
    assert list(table.columns) == ["Display name", "note", "photo"]
