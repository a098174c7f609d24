"""Labels are kept as given. Those that look like a slip get a warning."""

import re
import unicodedata
from collections.abc import Hashable, Iterator, Sequence

from inoculate.io.text import shown

_SAMPLE = 1000
_WITH_PORT = re.compile(r"(\d{1,3}(\.\d{1,3}){3}|\[[\da-fA-F:]+\]):\d{1,5}")
_RESPELLED = re.compile(r"\d+\.0+|\d(\.\d+)?[eE]\+\d+")
_MISSING = {"na", "n/a", "#n/a", "nan", "null", "none", "\\n", "?", "-"}


def label_warnings(labels: Sequence[Hashable]) -> list[str]:
    texts = [label for label in labels if isinstance(label, str)]
    return [*_twins(texts), *_odd_among_numbers(texts), *_ports(texts), *_lists(texts)]


def _twins(texts: list[str]) -> Iterator[str]:
    whole = "".join(texts)
    if whole != whole.lower() and whole != whole.upper():
        yield from _same_under("case", texts, list(map(str.casefold, texts)))
    if not whole.isascii() or "  " in whole:
        plain = [" ".join(unicodedata.normalize("NFKC", text).split()) for text in texts]
        yield from _same_under("spacing or width", texts, plain)


def _same_under(difference: str, texts: list[str], keys: list[str]) -> Iterator[str]:
    first: dict[str, str] = {}
    pairs = ((first.setdefault(key, text), text) for key, text in zip(keys, texts, strict=True))
    if twins := [(one, other) for one, other in pairs if one != other]:
        more = f" (and {len(twins) - 1:,} more)" if len(twins) > 1 else ""
        pair = " and ".join(map(shown, twins[0]))
        yield f"Labels that differ only in {difference} are different nodes: {pair}{more}."


def _odd_among_numbers(texts: list[str]) -> Iterator[str]:
    """Missing values, stray headers, and whole numbers that passed through floating point."""
    if 4 * sum(map(str.isdigit, texts[:_SAMPLE])) < len(texts[:_SAMPLE]):
        return
    odd = [text for text in texts if not text.isdigit()]
    if floats := [text for text in odd if _RESPELLED.fullmatch(text)]:
        whole = f"{float(floats[0]):.0f}"
        yield f"Labels are text, so {shown(floats[0])} and {shown(whole)} are different nodes."
    elif 0 < len(odd) <= 3 and (len(texts) >= 20 or _MISSING & set(map(str.casefold, odd))):
        yield f"Labels are numbers, but these are nodes too: {', '.join(map(shown, odd))}."


def _ports(texts: list[str]) -> Iterator[str]:
    if texts and 2 * sum(map(bool, map(_WITH_PORT.fullmatch, texts[:50]))) > len(texts[:50]):
        yield "Labels have ports, so each port of a host is a node. To plan by host, remove them."


def _lists(texts: list[str]) -> Iterator[str]:
    """A cell with several recipients, say."""
    known = set(texts[: 10 * _SAMPLE])
    for text in texts[:_SAMPLE]:
        parts = [part.strip() for part in re.split("[,;|]", text)]
        if len(parts) > 1 and sum(part in known for part in parts) > len(parts) / 2:
            yield f"{shown(text)} is one node, not several. Give each edge a row of its own."
            return
