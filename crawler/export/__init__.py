"""A crawl's graph as a file or as a networkx graph. docs/files.md describes the formats."""

from crawler.export.files import ExportSummary, export
from crawler.export.interchange import to_networkx

__all__ = ["ExportSummary", "export", "to_networkx"]
