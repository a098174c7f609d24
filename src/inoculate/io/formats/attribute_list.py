"""The edge list that NetworkX writes by default: `a b {'weight': 2}`."""

import re
from itertools import islice

from inoculate.io.collector import Collector
from inoculate.io.draft import Draft, Options
from inoculate.io.text import Text, at_line, shown

_ROW = re.compile(r"([^{]+)[ \t,;|]\{(|'.*)\}")
_ATTRIBUTE = re.compile(r"'([^']*)': (?:np\.\w+\()?([^,)]*)")
_NODE = re.compile(r"\([^()]*\)|\S+")


def is_attribute_list(text: Text) -> bool:
    lines = [line for _, line in islice(text.lines("#"), 3)]
    return bool(lines) and bool(_ROW.fullmatch(lines[0]))


def read_attribute_list(text: Text, options: Options) -> Draft:
    found = Collector()
    for number, line in text.lines("# "):
        row = _ROW.fullmatch(line)
        if row is None and line.startswith("#"):
            continue
        ends = []
        if row:
            delimiter = line[row.end(1)]
            ends = _NODE.findall(row[1]) if delimiter == " " else row[1].split(delimiter)
        if row is None or len(ends) != 2:
            raise at_line(number, f"should be two nodes and {{attributes}}, but is {shown(line)}")
        found.edge(ends[0], ends[1], dict(_ATTRIBUTE.findall(row[2])))
    return found.draft(options)
