"""Reading takes time in proportion to the file. Each input here would take many minutes or hours if not."""

import pytest

from adapters.errors import BadInput
from adapters.fediverse.names import seed_kind as mastodon
from adapters.files import read_labels, read_seeds
from adapters.files.containers.web_page import as_markdown
from adapters.files.lists.prose import AccountFinder
from adapters.files.tables import values, words
from adapters.types import SeedKind
from tests.adapters.files.support import edges_of

ANN = "@ann@a.example"
LONG = 900_000  # nearly the limit of a line


def run_of(text):
    return text * (LONG // len(text))


# Each is what follows Ann's entry on a page.
PAGES = {
    "an open link": ("a.md", "- [a](" + run_of(" ")),
    "colons in a cell": ("a.md", "\n|a|b|\n|-|-|\n|x|<" + run_of(":") + "|\n"),
    "open tags": ("a.html", run_of("<a ")),
    "open attributes": ("a.html", run_of("<a b='")),
    "open comments": ("a.html", run_of("<!--")),
    "open end tags": ("a.html", run_of("</")),
    "open instructions": ("a.html", run_of("<?")),
    "a character's endless code": ("a.html", "&#" + run_of("1")),
}


@pytest.mark.parametrize("case", PAGES)
def test_a_page_with_a_long_run_gives_its_account(saved, case):
    name, rest = PAGES[case]
    assert read_seeds(saved(f"- {ANN}\n{rest}\n", name), mastodon) == [ANN]


def test_a_page_of_blank_lines_gives_its_account(saved):
    assert read_seeds(saved(ANN + "\n" * 300_000, "a.md"), mastodon) == [ANN]


@pytest.mark.parametrize(
    ("start", "repeated", "end"),
    [("#,a", ",", "@"), ("", "a", "1"), ("a.b", "\t", "x")],
    ids=["a number sign", "letters", "tabs"],
)
def test_a_list_with_a_long_first_line_gives_its_account(saved, start, repeated, end):
    path = saved(f"{start}{run_of(repeated)}{end}\n{ANN}\n")
    assert ANN in read_seeds(path, mastodon)


def test_a_long_link_is_judged():
    link = "https:" + run_of("//a/")
    assert AccountFinder(lambda text: SeedKind.HANDLE).accounts(link) == [link]


def test_a_long_cell_or_name_is_judged():
    assert values.kind(run_of("@") + " ") is None
    assert values.form(run_of("@") + " ") == "word"
    assert words.unnumbered(run_of("_")) == run_of("_")
    assert words.unnumbered(run_of("1") + "a_2") == run_of("1") + "a"


def test_a_graph_with_long_runs_is_read(read):
    commas = "a@b" + run_of(",")
    assert read("graph" + run_of(" ") + "x\n").labels == ["graph", "x"]
    assert edges_of(read(f'source,target\nann,"{commas}"\n', directed=True)) == {("ann", commas)}
    with pytest.raises(BadInput, match="one cell too many"):
        read("edgedef>node1,node2\nann,bob," + run_of("'a,") + "\n", "g.gdf")


def test_long_or_many_labels_are_read(saved):
    assert read_labels(saved(run_of("@") + ",x\n")) == {run_of("@"): ("x",)}

    labels = tuple(map(str, range(200_000)))
    assert read_labels(saved("".join(f"7 {label}\n" for label in labels))) == {"7": labels}


def test_a_page_is_split_as_a_browser_would():
    page = (
        "<A title='a > b' HREF=https://a.example/@ann/>x &amp; y</A> 1 < 2"
        '<script>if (a <b) "<!--"</script><!-- <p> --><a href="n"/>z<![if x]><b'
    )
    assert as_markdown(page) == " [x & y](https://a.example/@ann/)  1 < 2 [](n) z"
