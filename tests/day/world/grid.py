"""A grid of main and minor streets, in metres east and north of its corner."""

import heapq
import math
from itertools import pairwise, product

BLOCK, SIZE = 600, 4
MAIN, MINOR = 450, 150  # metres a minute
_METRES_PER_DEGREE = 111_195
_LINES = [BLOCK * number for number in range(SIZE)]
_MAIN_LINES = (0, 2 * BLOCK)

# A street runs from one junction to the next, and is known by its middle.
STREETS = [(x + BLOCK // 2, y) for x, y in product(_LINES[:-1], _LINES)]
STREETS += [(y, x) for x, y in STREETS]


def degrees(point):
    return point[1] / _METRES_PER_DEGREE, 20 + point[0] / _METRES_PER_DEGREE


def metres(position):
    """On a street's axis, if it is that close to one."""
    east, north = (position[1] - 20) * _METRES_PER_DEGREE, position[0] * _METRES_PER_DEGREE
    return tuple(next((line for line in _LINES if abs(line - m) < 2), round(m)) for m in (east, north))


def osm():
    """Each line overshoots, so that the corners are junctions too."""
    marks = [-50, *_LINES, _LINES[-1] + 50]
    ids = {point: number for number, point in enumerate(product(marks, marks), 1)}
    text = ['<node id="{}" lat="{:.8f}" lon="{:.8f}"/>'.format(id, *degrees(at)) for at, id in ids.items()]
    for number, (line, step) in enumerate(product(_LINES, (1, -1)), 1):
        nodes = "".join(f'<nd ref="{ids[(line, mark)[::step]]}"/>' for mark in marks)
        kind = "primary" if line in _MAIN_LINES else "residential"
        tags = f'<tag k="highway" v="{kind}"/><tag k="name" v="Street {number}"/>'
        text.append(f'<way id="{number}">{nodes}{tags}</way>')
    return f'<?xml version="1.0"?><osm version="0.6">{"".join(text)}</osm>'


def numbers(way):
    """Of the streets along it, as `osm` names them."""
    steps = (between(a, b, 0.5) for a, b in pairwise(way) if a != b)
    return {2 * _LINES.index(x) + 1 if x in _LINES else 2 * _LINES.index(y) + 2 for x, y in steps}


def between(a, b, share):
    return tuple(p if p == q else p + (q - p) * share for p, q in zip(a, b, strict=True))


def street_of(a, b):
    return min(STREETS, key=lambda street, middle=between(a, b, 0.5): math.dist(street, middle))  # noqa: B008


def minutes(a, b):
    return math.dist(a, b) / (MAIN if any(m in _MAIN_LINES for m in between(a, b, 0.5)) else MINOR)


def through_junctions(points):
    """The same line, in steps that each keep to one street."""
    way = points[:1]
    for a, b in pairwise(points):
        inner = [at for at in product(_LINES, _LINES) if at not in (a, b) and lies_on(at, a, b)]
        way += [*sorted(inner, key=lambda at: math.dist(a, at)), b] * (a != b)
    return way


def lies_on(point, a, b):
    return math.dist(a, point) + math.dist(point, b) - math.dist(a, b) < 0.01


def quickest(start, goal, closed):
    """A driver who is on a closed street may leave it."""
    queue, seen, places = [(0, [start])], set(), [goal, *product(_LINES, _LINES)]
    while queue:
        took, way = heapq.heappop(queue)
        if (here := way[-1]) == goal:
            return way
        if here not in seen:
            seen.add(here)
            for at in places:
                is_next = (at[0] == here[0] in _LINES or at[1] == here[1] in _LINES) and at != here
                if is_next and len(through_junctions([here, at])) == 2:
                    penalty = 1000 * (street_of(here, at) in closed)
                    heapq.heappush(queue, (took + minutes(here, at) + penalty, [*way, at]))
    raise ValueError(f"no street leads from {start} to {goal}")
