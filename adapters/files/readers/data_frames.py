"""Reads a pandas DataFrame of edges by the same rules as a table in a file."""

from dataclasses import replace
from typing import Any

from adapters.errors import BadInput
from adapters.files.containers.data_frames import frame_as_table
from adapters.files.graph import Draft
from adapters.files.readers.table import read_table
from adapters.files.tables.layout import Asked
from adapters.files.text.faults import Malformed


def read_data_frame(frame: Any, asked: Asked, notes: list[str]) -> Draft:
    if _is_adjacency_matrix(frame):
        raise BadInput("The DataFrame is an adjacency matrix. Give one edge a row, or a networkx graph.")
    if asked.columns:  # a frame's columns may be named by integers
        source, target = map(str, asked.columns)
        asked = replace(asked, columns=(source, target))

    table = frame_as_table(frame)
    try:
        return read_table(table, asked, notes)
    except Malformed as fault:
        place = "" if fault.line is None else f", row {fault.line} counting from 1"
        cause = str(fault).replace("--columns A,B", "columns=(A, B)")
        raise BadInput(f"The DataFrame{place}: {cause}") from None


def _is_adjacency_matrix(frame: Any) -> bool:
    if len(frame) <= 2:
        return False  # two edges in unnamed columns look just the same
    if list(frame.index) != list(frame.columns):
        return False
    return bool(frame.select_dtypes("number").shape == frame.shape)
