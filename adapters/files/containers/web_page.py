"""Rewrites a web page as Markdown: its visible text, its links and its tables."""

import html
import re

OPENING = re.compile(
    r"\s*<(?:!doctype|\?xml|!--|(?:html|head|body|meta|div|table|ul|ol|li|p|h[1-6]|a)[\s>])", re.IGNORECASE
)
"""How a web page, or a piece of one, begins."""

_UNSEEN_TAGS = ("script", "style", "template")
_BLOCK_TAGS = ("br", "p", "div", "li", "dt", "dd", "pre", "title", "h1", "h2", "h3", "h4", "h5", "h6")
_SELF_CLOSING = ('"/', "'/", " /")  # any other slash at a tag's end belongs to an address
_WHITE_SPACE = re.compile(r"\s+")

# As in a browser, whatever opens and never closes runs to the end of the page. So nothing is scanned twice,
# whereas the standard library's parser starts again at each `<`.
_MARKUP = re.compile(
    r"""
      <!-- .*? (?: --\s*+> | \Z )               # a comment
    | < (?P<slash> /? ) (?P<tag> [a-zA-Z][^\s/>]*+ )
      (?P<attributes> (?: [^>=]++ | =\s*+ (?: "[^"]*+" | '[^']*+' )? )*+ ) >?
    | < [!?/] [^>]*+ >?                         # a declaration, or the like
    """,
    re.DOTALL | re.VERBOSE,
)
_ATTRIBUTE = re.compile(r"""([^\s/=]++)(?:\s*+=\s*+(?:"([^"]*+)"|'([^']*+)'|(\S*+)))?""")
_END_OF_CODE = {tag: re.compile(rf"</\s*+{tag}|\Z", re.IGNORECASE) for tag in ("script", "style")}
_OVERLONG_CODE = re.compile(r"&#[0-9]{20,}+;?")  # no character, and Python refuses to convert the longest


def as_markdown(page: str) -> str:
    writer = _MarkdownWriter()
    at = 0
    while markup := _MARKUP.search(page, at):
        writer.add_text(_unescaped(page[at : markup.start()]))
        at = markup.end()
        if not markup["tag"]:
            continue

        tag = markup["tag"].lower()
        if markup["slash"]:
            writer.end_tag(tag)
        elif markup["attributes"].endswith(_SELF_CLOSING):
            writer.start_tag(tag, markup["attributes"])
            writer.end_tag(tag)
        else:
            writer.start_tag(tag, markup["attributes"])
            at = _skip_code(page, tag, at)

    writer.add_text(_unescaped(page[at:]))
    return "".join(writer.parts)


def _skip_code(page: str, tag: str, start: int) -> int:
    """Where markup may next begin after an opening tag. In a script or a style, `<` opens nothing."""
    if tag not in _END_OF_CODE:
        return start
    end = _END_OF_CODE[tag].search(page, start)
    return end.start() if end else start


def _unescaped(text: str) -> str:
    return html.unescape(_OVERLONG_CODE.sub("\ufffd", text))


def _link_in(attributes: str) -> str:
    for name, *spellings in _ATTRIBUTE.findall(attributes):
        if name.lower() == "href":
            return _unescaped("".join(spellings))
    return ""


class _MarkdownWriter:
    """Is given a page's tags and texts, and collects the same content as pieces of Markdown in `parts`."""

    def __init__(self) -> None:
        self.parts: list[str] = []
        self._link: str | None = None
        self._is_unseen = False
        self._in_row = False
        self._is_header = False  # true in a table's first row, until a cell proves not to be a `th`

    def start_tag(self, tag: str, attributes: str) -> None:
        if tag in _UNSEEN_TAGS:
            self._is_unseen = True
        elif tag == "a":
            self._start_link(_link_in(attributes))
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

    def end_tag(self, tag: str) -> None:
        if tag in _UNSEEN_TAGS:
            self._is_unseen = False
        elif tag == "a":
            self._end_link()
        elif tag in ("tr", "table"):
            self._end_row()
        elif tag in _BLOCK_TAGS:
            self._break_line("\n")

    def add_text(self, data: str) -> None:
        if self._is_unseen:
            return

        if self._in_row or self._link:  # these must stay on one line
            data = _WHITE_SPACE.sub(" ", data).replace("|", "\\|")
        self.parts.append(data)

    def _break_line(self, line_break: str) -> None:
        self.parts.append(" " if self._in_row else line_break)

    def _start_link(self, address: str) -> None:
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
