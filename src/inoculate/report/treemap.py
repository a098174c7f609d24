"""Tiles whose areas are in given proportions, for networks too large to draw node by node."""

from collections.abc import Sequence

Box = tuple[float, float, float, float]  # Left, top, width, height.


def treemap(sizes: Sequence[float], box: Box) -> list[Box]:
    """Fill the box with a tile for each positive size. Falling sizes give the squarest tiles."""
    left, top, width, height = box
    scale = width * height / (sum(sizes) or 1)
    areas = [size * scale for size in sizes]
    tiles: list[Box] = []
    while len(tiles) < len(areas):
        side = min(width, height)
        row = _squarest_row(areas[len(tiles) :], side)
        depth, offset = sum(row) / side, 0.0
        for area in row:
            length = area / depth
            if width >= height:
                tiles.append((left, top + offset, depth, length))
            else:
                tiles.append((left + offset, top, length, depth))
            offset += length
        if width >= height:
            left, width = left + depth, width - depth
        else:
            top, height = top + depth, height - depth
    return tiles


def _squarest_row(areas: Sequence[float], side: float) -> Sequence[float]:
    def elongation(count: int) -> float:
        square = (sum(areas[:count]) / side) ** 2
        return max(max(areas[:count]) / square, square / min(areas[:count]))

    count = 1
    while count < len(areas) and elongation(count + 1) <= elongation(count):
        count += 1
    return areas[:count]
