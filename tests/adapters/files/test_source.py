"""Packing, encodings and limits."""

import bz2
import gzip
import lzma

import pytest
from hypothesis import given
from hypothesis import strategies as st

from adapters.errors import BadInput
from adapters.files import read_graph
from adapters.files.text import limits, source
from adapters.files.text.lines import Lines
from tests.adapters.files.support import tarred, zipped

TABLE = "source,target\r\nZoë,João\r\n"


def zip_from_a_mac(data):
    return zipped(
        {"g/": "", "g/e.csv": data, "__MACOSX/g/._e.csv": "x", "g/.DS_Store": "x", "readme.html": "x"}
    )


def tar_from_a_mac(data):
    return tarred({"g/._e.csv": b"x", "g/e.csv": data, "g/README": b"x"}, "gz")


# Zstandard's checksum is optional, and off by default.
PACKERS_WITH_CHECKSUM = [gzip.compress, bz2.compress, lzma.compress, zip_from_a_mac, tar_from_a_mac]
PACKERS = [*PACKERS_WITH_CHECKSUM, source.zstd.compress]


@pytest.mark.parametrize("pack", [*PACKERS, bytes])
def test_packing_is_told_by_content(read, pack):
    assert read(pack(TABLE.encode("utf-16")), "graph.GZ").labels == ["Zoë", "João"]


@pytest.mark.parametrize("pack", PACKERS)
def test_a_download_cut_short_is_refused(read, pack):
    with pytest.raises(BadInput, match="damaged or cut short"):
        read(pack(TABLE.encode())[:-9])


@given(st.sampled_from(PACKERS_WITH_CHECKSUM), st.integers(10, 10_000), st.integers(0, 255))
def test_a_damaged_archive_is_refused_or_reads_the_same(read, pack, at, byte):
    data = bytearray(pack(TABLE.encode()))
    signature = 10  # these bytes are spared, or the file would be no archive at all
    data[signature + at % (len(data) - signature)] = byte

    try:
        labels = read(bytes(data)).labels
    except BadInput:
        return
    assert labels == ["Zoë", "João"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (zipped({"a.csv": "1 2", "b.csv": "1 2"}), "holds a.csv, b.csv"),
        (zipped({}), "holds none"),
        (zipped({"xl/workbook.xml": ""}), "workbook cannot be read"),
        (zipped({"[Content_Types].xml": "", "word/document.xml": ""}), "Office document"),
        (gzip.compress(gzip.compress(b"1 2")), "packed twice"),
        (b"SQLite format 3\0", "outprobe export"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not UTF-8"),
    ],
    ids=range(7),
)
def test_other_kinds_of_file_are_named(read, content, message):
    with pytest.raises(BadInput, match=message):
        read(content)


def test_a_missing_file_and_a_folder_are_bad_input(tmp_path):
    for path in (tmp_path / "missing\x1b.csv", tmp_path):
        with pytest.raises(BadInput, match=r"^Cannot read [^\x1b]*$"):
            read_graph(path)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_are_found_wherever_a_chunk_ends(read, monkeypatch, encoding):
    monkeypatch.setattr(source, "_FIRST_CHUNK", 18)
    monkeypatch.setattr(source, "_CHUNK", 3)

    graph = read(TABLE.encode(encoding))

    assert graph.labels == ["Zoë", "João"]
    assert ("Windows-1252" in graph.describe()) == (encoding == "cp1252")


@pytest.mark.parametrize(("name", "encoding"), [("Иван", "cp1251"), ("王伟", "gbk"), ("さくら", "cp932")])
def test_other_code_pages_must_be_named(read, name, encoding):
    content = f"source,target\na,{name}\n".encode(encoding)
    with pytest.raises(BadInput, match=r"line 2: .*--encoding"):
        read(content)
    assert read(content, encoding=encoding).labels == ["a", name]


def test_mixed_encodings_are_refused(read):
    with pytest.raises(BadInput, match="line 3: this is not UTF-8"):
        read(TABLE.encode() + "Zoë,a\n".encode("cp1252"))


@pytest.mark.parametrize("encoding", ["klingon", "zlib", "rot13"])
def test_an_unknown_encoding_is_refused(read, encoding):
    with pytest.raises(BadInput, match="unknown"):
        read(TABLE, encoding=encoding)


def test_xml_is_read_in_the_encoding_that_it_declares(read):
    text = '<?xml version="1.0" encoding="Shift_JIS"?>'
    text += '<gexf><graph><nodes><node id="さくら"/></nodes></graph></gexf>'

    assert read(text.encode("shift_jis")).labels == ["さくら"]
    assert read(text.encode("utf-16")).labels == ["さくら"]  # a byte-order mark beats the declaration


@given(st.lists(st.text("a\r\n", max_size=5)))
def test_lines_are_the_same_however_they_are_chunked(chunks):
    lines = Lines(chunk.encode() for chunk in chunks)
    assert [line.rstrip() for line in lines] == "".join(chunks).splitlines()


def test_a_line_may_be_as_long_as_the_limit_and_no_longer(read):
    longest = "a," + "b" * (limits.LINE_BYTES - 2)
    assert len(read(f"source,target\n{longest}\n").labels) == 2
    with pytest.raises(BadInput, match="line 2: the line is longer"):
        read(f"source,target\n{longest}b\n")


# Each case has a function that makes the file, and words of the refusal.
PAST_A_LIMIT = {
    "gzip bomb": (lambda: gzip.compress(b"1 2\n" * 5_000_000), "200 times its size"),
    "zstd bomb": (lambda: source.zstd.compress(b"1 2\n" * 5_000_000), "200 times its size"),
    "tar bomb": (lambda: tarred({"a": b"\n" * 20_000_000}, "gz"), "200 times its size"),
    "archive in an archive": (lambda: tarred({"a.zip": zipped({"a": "1 2"})}), "packed twice"),
    "zip bomb": (lambda: zipped({"a": b"\n" * 20_000_000}), "200 times its size"),
    "endless quote": (
        lambda: 'source,target\na,"' + ("b" * 999 + "\n") * 2000 + '"',
        "line 2: a quote opens",
    ),
    "only comments": (lambda: "#\n" * 10_001 + "1 2", "first 10,000 lines"),
    "XML depth": (lambda: "<graphml>" + "<a>" * 100, "nested past the limit"),
    "XML tag": (lambda: '<graphml a="' + "b" * 7_000_000, "tag is longer"),
    "XML entity": (lambda: '<!DOCTYPE graphml [<!ENTITY a "b">]><graphml>&a;</graphml>', "not expanded"),
    "XML file entity": (lambda: '<!DOCTYPE gexf [<!ENTITY a SYSTEM "graph.txt">]><gexf/>', "not expanded"),
    "GML depth": (lambda: "graph [" + " a [" * 100, "nested past the limit"),
    "JSON depth": (lambda: '{"source": ' + "[" * 100_000, "nested past the limit"),
    "mtx size": (
        lambda: "%%MatrixMarket matrix array real general\n9999999999 9999999999\n",
        "line 2: .* limit",
    ),
    "mtx lone nodes": (lambda: "%%MatrixMarket\n90000000 90000000 1\n1 2\n", "never mentions"),
    "Pajek size": (lambda: "*Vertices 99999999999999999999\n", "line 1: .* limit"),
    "Pajek lone nodes": (lambda: "*Vertices 90000000\n*Edges\n1 2\n", "never mentions"),
}


@pytest.mark.parametrize("case", PAST_A_LIMIT)
def test_input_past_a_limit_is_refused(read, case):
    make_file, message = PAST_A_LIMIT[case]
    with pytest.raises(BadInput, match=message):
        read(make_file())


def test_the_unpacked_size_has_a_ceiling(read, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 100)
    assert read(gzip.compress(b"1 2\n" * 25)).duplicates == 24
    with pytest.raises(BadInput, match="unpacks to more"):
        read(gzip.compress(b"1 2\n" * 26))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12345\n", "Git LFS pointer"),
        (b"/annex/objects/SHA256E-s12345--4d7a.csv\n", "git-annex pointer"),
    ],
)
def test_a_pointer_to_a_file_is_not_read_as_a_graph(read, content, message):
    with pytest.raises(BadInput, match=message):
        read(content)
