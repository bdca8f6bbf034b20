"""The cells of a file, packed so that a large one costs little more than its own size."""

from array import array
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.signedinteger]

MOST_CELLS = 20_000_000  # Of a sheet or of JSON, where a small file can span many.

_CHUNK = 1 << 16


class Grid:
    """Rows of text cells, which may differ in length. Blank rows are left out."""

    def __init__(self, numbered_rows: Iterable[tuple[int, Sequence[str]]]) -> None:
        text = bytearray(b"\0")  # Each cell stands between two zero bytes.
        lines, widths = array("i"), array("i")
        for line, cells in numbered_rows:
            joined = "\0".join(cells)
            if joined.strip("\0 \t\xa0"):
                text += joined.encode()
                text.append(0)
                lines.append(line)
                widths.append(len(cells))
        self.lines = np.array(lines, dtype=np.int32)
        self.widths = np.array(widths, dtype=np.int32)
        self._text = text
        self._first_cells = np.cumsum(self.widths, dtype=np.int32) - self.widths
        self._borders = _find_zero_bytes(text, int(self.widths.sum()) + 1)

    def __len__(self) -> int:
        return len(self.lines)

    def row(self, row: int, most: int | None = None) -> list[str]:
        """The cells of a row, or its first `most`."""
        first, width = self._first_cells[row], int(self.widths[row])
        start, end = self._borders[[first, first + min(width, most or width)]]
        return [cell.strip() for cell in self._text[start + 1 : end].decode().split("\0")]

    def filled(self, rows: Indices, columns: Indices | int) -> NDArray[np.bool_]:
        """Which of these cells hold anything."""
        starts, ends = self._spans(rows, columns)
        return ends > starts

    def distinct(self, rows: Indices, columns: Indices | int) -> tuple[list[str], Indices]:
        """The different texts in these cells by first appearance, and each cell's among them."""
        rows, columns = np.broadcast_arrays(rows, columns)
        codes = np.empty(len(rows), dtype=np.intp)
        seen: dict[str, int] = {}
        text = self._text
        for begin in range(0, len(rows), _CHUNK):
            chunk = slice(begin, begin + _CHUNK)
            starts, ends = self._spans(rows[chunk], columns[chunk])
            codes[chunk] = [
                seen.setdefault(text[start:end].decode().strip(), len(seen))
                for start, end in zip(starts.tolist(), ends.tolist(), strict=True)
            ]
        return list(seen), codes

    def sample(self, rows: Indices, column: int, size: int) -> list[str]:
        """The different texts in about `size` filled cells, spread down a column."""
        rows = rows[self.filled(rows, column)]
        return self.distinct(rows[:: max(1, len(rows) // size)], column)[0]

    def _spans(self, rows: Indices, columns: Indices | int) -> tuple[Indices, Indices]:
        present = columns < self.widths[rows]
        cells = np.where(present, self._first_cells[rows] + columns, 0)
        starts = self._borders[cells] + 1
        return starts, np.where(present, self._borders[cells + 1], starts)


def _find_zero_bytes(text: bytearray, count: int) -> NDArray[np.int32]:
    positions = np.empty(count, dtype=np.int32)
    view = np.frombuffer(text, dtype=np.uint8)
    done = 0
    for begin in range(0, len(view), _CHUNK):
        found = np.flatnonzero(view[begin : begin + _CHUNK] == 0)
        positions[done : done + len(found)] = found + begin
        done += len(found)
    return positions
