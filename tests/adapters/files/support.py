"""Sample ids, and builders of the archives and workbooks that the tests read."""

import io
import tarfile
import zipfile
from typing import NamedTuple

from hypothesis import strategies as st

AWKWARD_IDS = [
    "007", "7", "NA", "9223372036854775809", "a,b", 'say "hi"', '"', " padded ", "two words", "🦣",
    "tab\there", "line\nbreak", "cr\rlf\r\n", "\x00", "bell\x07", "\x1b[31m", "=1+1", "'=1+1",
    "@ann@a.example", "1.0",
    "-5", "+x", "#tag", "a # b", "%", "//x", "```", "source", "target", "id", "a;b", "a|b", "<&>",
    "_x0041 ", "\ufeff", "\u2028", "\xa0", "\uffff", "*Vertices 3", "%%MatrixMarket", "sep=;", ",", "{}",
    "Account address", "https://a.example/users/ann#main", "a@b,true", "Zoë", "_x0020_",
]  # fmt: skip

ids = st.one_of(
    st.sampled_from(AWKWARD_IDS),
    st.text(min_size=1, max_size=6),
    st.text("\"'=#%,; \t\r\n_x0A", min_size=1, max_size=8),
)


def edges_of(graph):
    """Returns a graph's edges as pairs of ids. An undirected edge has its ends sorted."""
    pairs = [(graph.labels[s], graph.labels[t]) for s, t in zip(graph.sources, graph.targets, strict=True)]
    return {pair if graph.directed else tuple(sorted(pair)) for pair in pairs}


def pairs(text):
    """Turns `"a>b b>c"` into a set of pairs. An underscore stands for a space."""
    return {tuple(edge.replace("_", " ").split(">")) for edge in text.split()}


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def tarred(members, packing=""):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode=f"w:{packing}") as archive:
        for name, content in members.items():
            about = tarfile.TarInfo(name)
            about.size = len(content)
            archive.addfile(about, io.BytesIO(content))
    return packed.getvalue()


class Linked(NamedTuple):
    """A spreadsheet cell that shows a text and links to an address."""

    text: str
    link: str


def workbook(sheets, suffix="xlsx"):
    """Returns the bytes of a workbook. `sheets` maps each sheet's title to its rows."""
    build = {"xlsx": _excel, "ods": _libreoffice}[suffix]
    saved = io.BytesIO()
    build(sheets).save(saved)
    return saved.getvalue()


def _excel(sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for number, row in enumerate(rows, 1):
            sheet.append([value.text if isinstance(value, Linked) else value for value in row])
            for column, value in enumerate(row, 1):
                if isinstance(value, Linked):
                    sheet.cell(number, column).hyperlink = value.link
    return book


def _libreoffice(sheets):
    from odf import opendocument, table

    book = opendocument.OpenDocumentSpreadsheet()
    for title, rows in sheets.items():
        sheet = table.Table(name=title)
        book.spreadsheet.addElement(sheet)
        for values in rows:
            row = table.TableRow()
            sheet.addElement(row)
            for value in values:
                row.addElement(_libreoffice_cell(value))
    return book


def _libreoffice_cell(value):
    from odf import table, text

    cell = table.TableCell(valuetype="string")
    if isinstance(value, Linked):
        paragraph = text.P()
        paragraph.addElement(text.A(href=value.link, text=value.text))
    else:
        paragraph = text.P(text=value)
        if str(value).startswith("=HYPERLINK"):
            cell.setAttribute("formula", f"of:{value}")
    cell.addElement(paragraph)
    return cell
