"""Tell a comment from a row whose first name starts with `#` or `%`."""

from collections.abc import Sequence

from inoculate.io.tables.cells import is_number
from inoculate.io.tables.dialect import WHITESPACE, split
from inoculate.io.tables.names import is_header_word

MARKERS = ("#", "%", "//")


def is_marked(line: str) -> bool:
    return line.lstrip().startswith(MARKERS)


def could_be_row(line: str) -> bool:
    """Whether a line is unmarked, or has its marker joined to a word."""
    line = line.lstrip()
    return not line.startswith(MARKERS) or (line[0] != "/" and line[1:2].isalnum())


class Comments:
    """Judges marked lines by the table's first rows, and remembers the doubtful ones."""

    def __init__(self, lines: Sequence[str], delimiter: str, width: int) -> None:
        self.delimiter, self.width = delimiter, width
        rows = [self._cells(line) for line in lines if not is_marked(line)]
        self.known = {cell for row in rows for cell in row}
        for line in filter(could_be_row, filter(is_marked, lines)):
            self.known.update(cell for cell in self._cells(line)[1:] if is_marked(cell))
        firsts = [row[0] for row in rows if row]
        self.numeric = bool(firsts) and all(map(is_number, firsts[1:] or firsts))
        self.doubts: dict[bool, str] = {}

    def covers(self, line: str) -> bool:
        """Whether a marked line is a comment."""
        cells = self._cells(line)
        fits = len(cells) == self.width or (len(cells) > 1 and not cells[-1])
        if not could_be_row(line) or not fits:
            return True
        if self.numeric:
            if all(map(is_number, cells[1:2])):
                self.doubts.setdefault(True, line)
            return True
        if cells[0] in self.known or any(map(is_marked, cells[1:])):
            return False
        if cells[0][1:] in self.known:
            self.doubts.setdefault(True, line)
            return True
        familiar = self.delimiter != WHITESPACE or not self.known.isdisjoint(cells)
        if not familiar or is_header_word(cells[0]) or line.startswith(("#open", "#close")):
            return True
        self.doubts.setdefault(False, line)
        return False

    def _cells(self, line: str) -> list[str]:
        return [cell.strip() for cell in split(line, self.delimiter)]
