"""Rewrites a web page as Markdown: its visible text, its links and its tables."""

import re
from html.parser import HTMLParser

OPENING = re.compile(
    r"\s*<(?:!doctype|\?xml|!--|(?:html|head|body|meta|div|table|ul|ol|li|p|h[1-6]|a)[\s>])", re.IGNORECASE
)
"""How a web page, or a piece of one, begins."""

_UNSEEN_TAGS = ("script", "style", "template")
_BLOCK_TAGS = ("br", "p", "div", "li", "dt", "dd", "pre", "title", "h1", "h2", "h3", "h4", "h5", "h6")
_WHITE_SPACE = re.compile(r"\s+")


def as_markdown(page: str) -> str:
    writer = _MarkdownWriter()
    writer.feed(page)
    writer.close()
    return "".join(writer.parts)


class _MarkdownWriter(HTMLParser):
    """Is fed HTML, and collects the same content as pieces of Markdown in `parts`."""

    def __init__(self) -> None:
        super().__init__()
        self.parts: list[str] = []
        self._link: str | None = None
        self._is_unseen = False
        self._in_row = False
        self._is_header = False  # true in a table's first row, until a cell proves not to be a `th`

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in _UNSEEN_TAGS:
            self._is_unseen = True
        elif tag == "a":
            self._start_link(dict(attrs).get("href"))
        elif tag == "table":
            self._is_header = True
            self.parts.append("\n.\n")  # a line of text keeps two tables apart
        elif tag == "tr":
            self._end_row()
            self._in_row = True
        elif tag == "th":
            self.parts.append(" | ")
        elif tag == "td":
            self._is_header = False
            self.parts.append(" | ")
        elif tag == "li":
            self._break_line("\n- ")
        elif tag in _BLOCK_TAGS:
            self._break_line("\n")

    def handle_endtag(self, tag: str) -> None:
        if tag in _UNSEEN_TAGS:
            self._is_unseen = False
        elif tag == "a":
            self._end_link()
        elif tag in ("tr", "table"):
            self._end_row()
        elif tag in _BLOCK_TAGS:
            self._break_line("\n")

    def handle_data(self, data: str) -> None:
        if self._is_unseen:
            return

        if self._in_row or self._link:  # these must stay on one line
            data = _WHITE_SPACE.sub(" ", data).replace("|", "\\|")
        self.parts.append(data)

    def parse_marked_section(self, i: int, report: object = 1) -> int:
        """Skips a section that begins with `<![`, as browsers do. The library fails on unknown ones."""
        end = self.rawdata.find(">", i)
        if end < 0:
            return -1  # the library's sign for a section that is not complete
        return end + 1

    def _break_line(self, line_break: str) -> None:
        self.parts.append(" " if self._in_row else line_break)

    def _start_link(self, address: str | None) -> None:
        if not address:
            return

        self._end_link()
        self._link = address.strip()
        self.parts.append(" [")

    def _end_link(self) -> None:
        if self._link is not None:
            self.parts.append(f"]({self._link}) ")
        self._link = None

    def _end_row(self) -> None:
        if not self._in_row:
            return

        self.parts.append(" |\n")
        if self._is_header:
            self.parts.append("|---|\n")
        self._in_row = False
        self._is_header = False
