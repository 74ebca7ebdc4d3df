"""Matrices in MacKay's format alist and in NIST's Matrix Market. Both count rows and columns from 1."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from planecode.algorithms.errors import InputError, LimitError
from planecode.app.readers.cells import elements
from planecode.app.readers.table import Note, Row, Spelling, quoted, refusal
from planecode.app.readers.text import line_at

_MARKET = re.compile(r"\W*+MatrixMarket([^\n]*+)", re.IGNORECASE)
# Two lines of two numbers, and then a longer one: no table begins so.
_ALIST = re.compile(r"\s*+(?:#[^\n]*+\s*+)*+(?:\d++_++\d++_*+\n\s*+){2}\d++_++\d++_++\d".replace("_", r"[^\S\n]"))
# An entry of a sparse matrix as MATLAB, Octave and SciPy print it. They may leave out the size, or some of the entries.
_PRINTED_ENTRY = re.compile(r"^[ \t]*+\([0-9]++, ?[0-9]++\)(?: ->)?[ \t]++-?[0-9][0-9.]*+[ \t]*+$", re.MULTILINE)


def read_sparse(text: str, note: Note, spelling: Spelling) -> Any:
    """None if the text has neither format."""
    if banner := _MARKET.match(text):
        return _read_market(banner[1].lower().split(), list(_lines(text, "%")), spelling)
    if entry := _PRINTED_ENTRY.search(text):
        raise refusal(
            line_at(text, entry.start()),
            "this is the print of a sparse matrix: print full(H) or H.toarray(), or give a Matrix Market file",
        )
    return _read_alist(list(_lines(text, "#")), note, spelling) if _ALIST.match(text) else None


def _lines(text: str, comment: str) -> Iterator[Row]:
    for number, line in enumerate(text.split("\n"), 1):
        if (cells := line.split()) and not cells[0].startswith(comment):
            yield Row(number, cells)


def _counts(row: Row) -> list[int]:
    for column, cell in enumerate(row.cells, 1):
        if not re.fullmatch("[0-9]{1,18}", cell):
            raise refusal(row.line, f"{quoted(cell)} is no size and no index", column)
    return list(map(int, row.cells))


def _zeros(line: int, rows: int, columns: int, spelling: Spelling, dtype: Any) -> np.ndarray:
    if not rows or not columns:
        raise refusal(line, f"a matrix of {rows} × {columns} entries is empty")
    if rows * columns > spelling.most_entries:
        raise LimitError(
            f"the {rows} × {columns} matrix is held dense, and has {rows * columns:,} entries: "
            f"past the limit of {spelling.most_entries:,} (setting PLANECODE_MAX_MATRIX_ENTRIES)"
        )
    return np.zeros((rows, columns), dtype)


def _read_alist(lines: list[Row], note: Note, spelling: Spelling) -> np.ndarray:
    """The sizes, the greatest weights, all weights, and the ones of each column and then of each row."""
    columns, rows = _counts(lines[0])
    matrix = _zeros(lines[0].line, rows, columns, spelling, np.uint8)
    numbers = [(number, row.line) for row in lines[2:] for number in _counts(row)]
    weights = [number for number, _ in numbers[: columns + rows]]
    ones = [(number, line) for number, line in numbers[columns + rows :] if number]  # zeros fill the lists up
    if len(weights) < columns + rows or len(ones) != sum(weights):
        raise InputError(
            f"this alist file has {columns} columns and {rows} rows, whose weights add up to {sum(weights):,}, "
            f"but it lists {len(ones):,} ones"
        )
    by_rows = np.zeros_like(matrix)
    start = 0
    for vector, weight in zip([*matrix.T, *by_rows], weights, strict=True):
        for index, line in ones[start : start + weight]:
            if index > len(vector) or vector[index - 1]:
                raise refusal(line, f"the index {index} is {'repeated' if index <= len(vector) else 'out of range'}")
            vector[index - 1] = 1
        start += weight
    if len(differences := np.argwhere(matrix != by_rows)):
        row, column = differences[0] + 1
        raise InputError(f"the lists of row {row} and of column {column} in this alist file disagree")
    if rows > columns:
        note(f"the matrix has {rows} rows and {columns} columns: an alist file gives the columns first")
    return matrix


def _read_market(banner: list[str], lines: list[Row], spelling: Spelling) -> Any:
    kinds = ["matrix"], ["coordinate", "array"], ["integer", "real", "pattern"], ["general", "symmetric"]
    if len(banner) != len(kinds) or any(word not in kind for word, kind in zip(banner, kinds, strict=True)):
        raise InputError(f"the Matrix Market file is {quoted(' '.join(banner))}, not {' '.join(map('|'.join, kinds))}")
    _, layout, entry, symmetry = banner
    is_listed = layout == "coordinate"
    if not lines or len(sizes := _counts(lines[0])) != 2 + is_listed:
        raise InputError(f"the Matrix Market file must go on with its rows, columns{' and entries' * is_listed}")
    rows, columns = sizes[:2]
    is_symmetric = symmetry == "symmetric"
    if is_symmetric and rows != columns:
        raise refusal(lines[0].line, f"a symmetric matrix cannot have {rows} rows and {columns} columns")
    is_set = _zeros(lines[0].line, rows, columns, spelling, bool)
    count = sizes[2] if is_listed else rows * (rows + 1) // 2 if is_symmetric else rows * columns
    if len(lines) - 1 != count:
        raise refusal(lines[0].line, f"{count:,} entries are announced, but {len(lines) - 1:,} lines follow")

    by_columns = ((i, j) for j in range(columns) for i in range(j * is_symmetric, rows))
    width = 2 * is_listed + (entry != "pattern")
    places = []
    values = []
    for line in lines[1:]:
        if len(line.cells) != width:
            raise refusal(line.line, f"the line has {len(line.cells)} numbers, but must have {width}")
        i, j = (index - 1 for index in _counts(line.picked((0, 1)))) if is_listed else next(by_columns)
        if not (0 <= i < rows and 0 <= j < columns) or is_set[i, j]:
            raise refusal(line.line, f"entry ({i + 1}, {j + 1}) is given twice, or lies outside the matrix")
        for place in {(i, j), (j, i)} if is_symmetric else [(i, j)]:
            is_set[place] = True
            places.append(place)
            values.append(1 if entry == "pattern" else elements(line.picked([width - 1]))[0])
    is_bytes = all(isinstance(value, int) and 0 <= value < 256 for value in values)
    matrix = np.zeros((rows, columns), np.uint8 if is_bytes else object)
    for place, value in zip(places, values, strict=True):
        matrix[place] = value
    return matrix if is_bytes else matrix.tolist()
