"""First arrivals on a globe by fast marching (Sethian 1996), with differences of second order."""

import numpy as np

from tocsin.processors.arrays import Array, IntArray
from tocsin.processors.compiled import compiled

# The front is a calendar queue, which is quicker than a heap: each node waits in a list for the
# slot of time in which it is due, and the slots go round.
_SLOTS = 2**13
_SLOTS_PER_CROSSING = 1024  # of the quickest cell: a slot then holds a few nodes of an ocean-wide front
_NONE = -1
# One number says all about a node, so that the front fits the processor's cache. It is the time of arrival,
# or _LAND, or until the wave has come the slowness times _AHEAD. Both are later than any wave.
_LAND, _AHEAD = 2.0**60, 2.0**120


def march(times_s: Array, speed_km_s: Array, north_km: Array, east_km: Array) -> None:
    """Spread the finite `times_s` over every node of positive speed, in place. The columns wrap round.

    `north_km` and `east_km` are the distances between neighbouring nodes, for each row.
    """
    seeds = np.flatnonzero(np.isfinite(times_s))
    slots_per_s = _SLOTS_PER_CROSSING * float(speed_km_s.max() / north_km.max())
    nodes = np.full((len(times_s) + 4, times_s.shape[1]), _LAND)  # with two rows beyond each pole
    np.divide(_AHEAD, speed_km_s, out=nodes[2:-2], where=speed_km_s > 0)
    # A node is queued once as a seed, and at most once more for each of its four neighbours.
    entries, due_s = np.empty((5 * times_s.size, 3), np.int64), np.empty(5 * times_s.size)
    entries[: len(seeds), 1], entries[: len(seeds), 2] = np.divmod(seeds, times_s.shape[1])
    due_s[: len(seeds)] = times_s.flat[seeds]
    _march(nodes, north_km, east_km, entries, due_s, len(seeds), np.full(_SLOTS, _NONE), slots_per_s)
    np.copyto(times_s, nodes[2:-2], where=nodes[2:-2] < _LAND)


# In one piece, as numba counts references to each array that it passes.
@compiled
def _march(
    nodes: Array,
    north_km: Array,
    east_km: Array,
    entries: IntArray,
    due_s: Array,
    seeds: int,
    heads: IntArray,
    slots_per_s: float,
) -> None:
    """`heads` has the first entry of each slot. An entry is the next in its list, a row and a column."""
    columns = nodes.shape[1]
    for entry in range(seeds):
        place = int(due_s[entry] * slots_per_s) % _SLOTS
        entries[entry, 0], heads[place] = heads[place], entry
    waiting, used, slot, spare = seeds, seeds, 0, _NONE
    while waiting:
        entry, before, first, before_first, first_s = heads[slot % _SLOTS], _NONE, _NONE, _NONE, np.inf
        while entry != _NONE:
            if due_s[entry] < first_s:
                first, before_first, first_s = entry, before, due_s[entry]
            entry, before = entries[entry, 0], entry
        if first_s * slots_per_s >= slot + 1:
            slot += 1
            continue
        if before_first == _NONE:
            heads[slot % _SLOTS] = entries[first, 0]
        else:
            entries[before_first, 0] = entries[first, 0]
        entries[first, 0], spare, waiting = spare, first, waiting - 1
        row, column = entries[first, 1], entries[first, 2]
        if nodes[row + 2, column] < _LAND:
            continue
        nodes[row + 2, column] = first_s
        for up, right in ((1, 0), (-1, 0), (0, 1), (0, -1)):
            i, j = row + up, _wrap(column + right, columns)
            if nodes[i + 2, j] <= _LAND:
                continue
            a, p = _upwind(nodes[i, j], nodes[i + 1, j], nodes[i + 3, j], nodes[i + 4, j])
            b, q = _upwind(
                nodes[i + 2, _wrap(j - 2, columns)],
                nodes[i + 2, _wrap(j - 1, columns)],
                nodes[i + 2, _wrap(j + 1, columns)],
                nodes[i + 2, _wrap(j + 2, columns)],
            )
            if spare == _NONE:
                entry, used = used, used + 1
            else:
                entry, spare = spare, entries[spare, 0]
            due_s[entry] = time_s = _arrival(a, b, p * north_km[i], q * east_km[i], nodes[i + 2, j] / _AHEAD)
            place = max(int(time_s * slots_per_s), slot) % _SLOTS
            entries[entry, 0], entries[entry, 1], entries[entry, 2] = heads[place], i, j
            heads[place], waiting = entry, waiting + 1


@compiled
def _wrap(column: int, columns: int) -> int:
    return column + columns if column < 0 else column - columns if column >= columns else column


@compiled
def _upwind(far_before_s: float, before_s: float, after_s: float, far_after_s: float) -> tuple[float, float]:
    """The time of a one-sided difference along one axis, from the earlier side, and its step in cells.

    Inside the source, where times are 0, it is flat.
    """
    near_s, far_s = (after_s, far_after_s) if after_s < before_s else (before_s, far_before_s)
    if (far_s > 0) & (far_s <= near_s):
        return near_s + (near_s - far_s) * (1 / 3), 2 / 3
    return near_s, 1.0


@compiled
def _arrival(a: float, b: float, p: float, q: float, slowness: float) -> float:
    """Solve ((t - a) / p)^2 + ((t - b) / q)^2 = slowness^2, with one term for each axis."""
    along_one = min(a + p * slowness, b + q * slowness)
    if along_one <= max(a, b):
        return along_one
    squares = p * p + q * q
    return float((a * q * q + b * p * p + p * q * np.sqrt(squares * slowness**2 - (a - b) ** 2)) / squares)
