"""Numbers, labels and tables as plain text."""

import math
import unicodedata
from collections.abc import Iterator, Sequence

_JOINERS = "\u200c\u200d"  # Invisible, but part of ordinary Persian and Indic spelling.


def inert(text: str) -> str:
    r"""Text with its control codes spelled out, so that a terminal cannot act on them.

    >>> print(inert("red\x1b[31m\n"))
    red\x1b[31m\n
    """
    return "".join(
        each if each.isprintable() or each in _JOINERS else each.encode("unicode_escape").decode()
        for each in text
    )


def number(value: float) -> str:
    """A figure to at most two decimals, or three significant digits if it is small.

    >>> number(12345.678), number(17.50), number(0.0012345), number(3)
    ('12,345.68', '17.5', '0.00123', '3')
    """
    if isinstance(value, int):
        return f"{value:,}"
    if 0 < abs(value) < 1 or abs(value) >= 1e15:
        return f"{value:.3g}"
    return f"{value:,.2f}".rstrip("0").rstrip(".")


def percent(share: float, *, round_up: bool = False) -> str:
    """A share as a percentage, rounded down unless asked, so that a claim is never overstated.

    >>> percent(0.99996), percent(0.0301, round_up=True)
    ('99.9%', '3.1%')
    """
    tenths = share * 1000
    tenths = math.ceil(tenths * (1 - 1e-12)) if round_up else math.floor(tenths * (1 + 1e-12))
    return f"{tenths / 10:,.1f}".removesuffix(".0") + "%"


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}" + ("" if count == 1 else "s")


def table(rows: Sequence[Sequence[str]], *, left: int = 1) -> Iterator[str]:
    """Indented rows with aligned columns: the first `left` to the left, the rest to the right."""
    cells = [[inert(cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        padded = []
        for column, (cell, width) in enumerate(zip(row, widths, strict=True)):
            padding = " " * (width - _width(cell))
            padded.append(cell + padding if column < left else padding + cell)
        yield ("  " + "   ".join(padded)).rstrip()


def _width(text: str) -> int:
    visible = (each for each in text if not unicodedata.combining(each))
    return sum(2 if unicodedata.east_asian_width(each) in "WF" else 1 for each in visible)
