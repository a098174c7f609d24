"""The tables that the benchmarks print."""


def print_row(*cells):
    print("|", " | ".join(f"{x:,}" if isinstance(x, int) else x for x in cells), "|", flush=True)


def print_header(*titles):
    print_row(*titles)
    print("|---" + "|---:" * (len(titles) - 1) + "|")
