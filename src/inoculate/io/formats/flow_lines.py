"""Flows as nfdump, tcpdump and Snort print them: `... 10.0.0.1:5050 -> 10.0.0.2:80 ...`."""

import re
from itertools import islice

from inoculate.io.collector import Collector
from inoculate.io.draft import Draft, Options
from inoculate.io.text import Text, at_line, shown

_END = r"(\d{1,3}(?:\.\d{1,3}){3}(?=[:.]\d|[:\s]|$)|[\da-fA-F.]*(?::[\da-fA-F.]*?){2,7}(?=\.\d+\b))"
_FLOW = re.compile(rf"(?<!\S){_END}([:.][\d.]+)? +(?:<?->|>) +{_END}")


def has_flow_lines(text: Text) -> bool:
    lines = [line[:500] for _, line in islice(text.lines("#"), 50)]
    flows = [flow for line in lines if "\t" not in line and (flow := _FLOW.search(line))]
    tabular = all(line.count(",") == lines[0].count(",") > 1 for line in lines)
    return 2 * len(flows) >= len(lines) - 5 and any(flow[2] for flow in flows) and not tabular


def read_flow_lines(text: Text, options: Options) -> Draft:
    found, skipped = Collector(), []
    for number, line in text.lines("#"):
        if flow := _FLOW.search(line[:500]):
            found.edge(flow[1], flow[3], directed=True)
        elif " -> " in line:
            raise at_line(number, f"has no address on one side of its arrow: {shown(line)}")
        else:
            skipped.append(number)
    found.notes.append("Ports were left off the addresses.")
    if skipped:
        found.notes.append(f"Skipped lines that have no flow, first at line {skipped[0]}.")
    return found.draft(options).noting(rows_skipped=len(skipped))
