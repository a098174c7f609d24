"""Adjacency lists: a node and then its neighbours, with or without a colon between."""

import re
from array import array
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from inoculate.io.draft import Draft, Options, entries_draft
from inoculate.io.tables.dialect import WHITESPACE, Row, split
from inoculate.io.tables.names import Certainty, endpoint_pairs
from inoculate.io.tables.table import Table, stripped
from inoculate.io.text import Text, at_line, shown

_COLON_ROW = re.compile(r"([^:,;\t]+):(?:\s+(.*))?")
_COUNT = re.compile(r"[0-9]{1,18}")


def has_colon_rows(text: Text) -> bool:
    lines = [line for _, line in islice(text.lines("#", "%"), 50)]
    counted = bool(lines and _COUNT.fullmatch(lines[0]))
    matches = [bool(_COLON_ROW.fullmatch(line)) for line in lines[counted:]]
    return bool(matches) and matches[0] and sum(matches) > 0.7 * len(matches)


def is_adjacency_list(table: Table) -> bool:
    """Whether rows start with different nodes, and are too uneven or too mutual to be edges."""
    if any(line.startswith("# GMT ") for line in table.preamble):
        return True  # NetworkX's stamp.
    rows = [[cell for cell in cells if cell] for _, cells in table.head]
    neighbours = {row[0]: row[1:] for row in rows}
    widths = Counter(map(len, rows))
    if len(neighbours) < len(rows) or max(widths, default=0) < 3:
        return False
    if Certainty.PLAIN in endpoint_pairs(rows[0]).values():
        return False
    arcs = {(node, other) for node, others in neighbours.items() for other in others}
    if all((other, node) in arcs for node, other in arcs):
        return True
    listed = sum(other in neighbours for _, other in arcs) / len(arcs)
    uneven = len(widths) >= 3 and max(widths.values()) <= 0.7 * len(rows)
    return uneven and (listed > 0.95 or len(widths) >= 6)


def read_colon_rows(text: Text, options: Options) -> Draft:
    lines = text.lines("#", "%")
    first = next(text.lines("#", "%"))[1]
    claimed = int(next(lines)[1]) if _COUNT.fullmatch(first) else None
    commas = any("," in line for _, line in islice(text.lines("#", "%"), 1000))
    draft = _read_rows(_split_at_colons(lines, "," if commas else WHITESPACE), options)
    if claimed in (None, len(draft.labels)):
        return draft
    found = f"The first line gives {claimed:,} nodes, but the file names {len(draft.labels):,}."
    return draft.noting(warnings=(found,))


def read_adjacency_list(table: Table, options: Options) -> Draft:
    rows = _read_rows(((line, stripped(cells)) for line, cells in table.rows()), options)
    return rows.noting(warnings=tuple(table.warnings()))


def _split_at_colons(lines: Iterable[tuple[int, str]], delimiter: str) -> Iterator[Row]:
    for number, line in lines:
        row = _COLON_ROW.fullmatch(line)
        if row is None:
            raise at_line(number, f"is not 'node: neighbour neighbour ...', but {shown(line)}")
        yield number, stripped([row[1], *split((row[2] or "").strip("[]"), delimiter)])


def _read_rows(rows: Iterable[Row], options: Options) -> Draft:
    """Nodes are numbered in the order of their own rows, and then of mention."""
    seen: dict[str, int] = {}
    heads, lengths, targets = [], [], array("i")
    for line, (node, *others) in rows:
        if not node:
            raise at_line(line, "has neighbours but no node before them")
        heads.append(seen.setdefault(node, len(seen)))
        neighbours = [seen.setdefault(other, len(seen)) for other in others if other]
        targets.extend(neighbours)
        lengths.append(len(neighbours))
    order = list(dict.fromkeys([*heads, *range(len(seen))]))
    place, labels = np.argsort(order).astype(np.int32), list(seen)
    sources = np.repeat(place[heads], lengths)
    ordered = [labels[node] for node in order]
    return entries_draft(ordered, sources, place[np.asarray(targets)], None, options, mirrored=True)
