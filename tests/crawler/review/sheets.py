"""Reads and fills in review sheets as a person would."""

import csv

import openpyxl


def read_rows(path):
    if path.suffix == ".csv":
        with path.open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    header, *rows = openpyxl.load_workbook(path).active.values
    return [
        {name: "" if cell is None else cell for name, cell in zip(header, row, strict=True)} for row in rows
    ]


def save_rows(path, rows, encoding="utf-8", **dialect):
    table = [list(rows[0]), *(list(row.values()) for row in rows)]
    if path.suffix == ".xlsx":
        book = openpyxl.Workbook()
        for row in table:
            book.active.append(row)
        book.save(path)
        return

    with path.open("w", encoding=encoding, errors="replace", newline="") as file:
        csv.writer(file, **dialect).writerows(table)


def decide(path, **decisions):
    """Fills in the decisions, by id, and saves the sheet."""
    save_rows(path, [row | {"decision": decisions.get(row["id"], "")} for row in read_rows(path)])
