"""A crawl's graph as a file, a networkx graph or pandas tables. docs/reference/export.md describes them."""

from crawler.presentation.export.files import ExportSummary, export
from crawler.presentation.export.interchange import to_networkx, to_pandas

__all__ = ["ExportSummary", "export", "to_networkx", "to_pandas"]
