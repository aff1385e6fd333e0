"""Signs in the samples themselves that a channel has clipped or died."""

from typing import NamedTuple

import numpy as np

from tocsin.processors.arrays import Array, BoolArray, IntArray, true_spans
from tocsin.processors.compiled import compiled
from tocsin.processors.lanes import WIDTH, if_less, joined, lane, load
from tocsin.processors.waveform.channel import Channel

# Feedback seismometers leave their linear range at 8 to 15 mm/s, often without a flat top.
_LINEAR_RANGE_M_S = 0.012
# The quietest site on Earth has four times this much microseism (Peterson 1993).
_SILENCE_M_S = 5e-9
# No digitiser in use clips at a smaller swing.
_SMALLEST_RAIL_COUNTS = 1e4
_FEWEST_ON_RAIL = 3
# A natural crest that repeats a value three times leaves it by a few counts; a rail is left by far more.
_STEP_OFF_RAIL_COUNTS = 50.0
# Gain-ranging digitisers round large values coarsely, so the step must be many times their rounding too.
_STEP_OFF_RAIL_QUANTA = 8.0


class _Plateau(NamedTuple):
    """A crest that is too flat to be a wave. Depths are parts of the height of the rail."""

    top: float
    shoulder: float
    flatness: float
    """The time spent within `top`, over that within `shoulder`."""
    samples: int
    crests: int
    swing_counts: float
    spiked: bool = False
    """The rail is the usual height of the large samples, not the greatest."""


_PLATEAUS = (
    # A rail with a little noise on it. A sine has a flatness of 0.26 here.
    _Plateau(top=0.002, shoulder=0.03, flatness=0.7, samples=4, crests=1, swing_counts=1e5),
    # A rail seen through the digitiser's filters, which ring. A sine has 0.33.
    _Plateau(top=0.03, shoulder=0.27, flatness=0.65, samples=4, crests=2, swing_counts=1e6),
    # A rail seen after decimation, which overshoots by a fifth. A sine has 0.58.
    _Plateau(top=0.22, shoulder=0.6, flatness=0.8, samples=5, crests=3, swing_counts=4e6),
    # A saturated sensor, whose rail bears tall spikes. A sine has at most 0.55.
    _Plateau(top=0.12, shoulder=0.6, flatness=0.75, samples=8, crests=4, swing_counts=4e6, spiked=True),
)


_SMALLEST_PLATEAU_COUNTS = min(plateau.swing_counts for plateau in _PLATEAUS)


@compiled
def may_clip(counts: Array) -> bool:
    """A quick look, which clears most windows. It says nothing of their parts, whose extremes may differ."""
    lows = highs = load(counts[-WIDTH:])
    for i in range(len(counts) // WIDTH):
        four = joined(counts[WIDTH * i], counts[WIDTH * i + 1], counts[WIDTH * i + 2], counts[WIDTH * i + 3])
        lows, highs = if_less(four, lows, four, lows), if_less(highs, four, four, highs)
    lowest = highest = counts[0]
    for i in range(WIDTH):
        lowest, highest = min(lowest, lane(lows, i)), max(highest, lane(highs, i))
    if not _SMALLEST_RAIL_COUNTS <= highest - lowest < _SMALLEST_PLATEAU_COUNTS:
        return bool(highest - lowest >= _SMALLEST_RAIL_COUNTS)
    at_lowest = at_highest = 0
    for i in range(len(counts)):
        at_lowest, at_highest = at_lowest + (counts[i] == lowest), at_highest + (counts[i] == highest)
    return max(at_lowest, at_highest) >= _FEWEST_ON_RAIL


def clipped_samples(channel: Channel, counts: Array) -> IntArray:
    """The samples that lie on a rail. Each side is judged alone, and full scale is not assumed."""
    if not may_clip(counts):
        return np.zeros(0, np.int64)
    swing = counts - counts.mean()
    clipped = _on_upper_rail(swing) | _on_upper_rail(-swing)
    if (sensitivity := _broadband_sensitivity(channel)) and np.ptp(counts) > _LINEAR_RANGE_M_S * sensitivity:
        clipped |= (np.abs(swing) > _LINEAR_RANGE_M_S * sensitivity) & (
            np.abs(swing) > _PLATEAUS[-1].swing_counts
        )
    return np.flatnonzero(clipped)


def is_dead(channel: Channel, counts: Array) -> bool:
    """Whether the channel shows less than the ground ever does, spikes apart."""
    sparse = np.sort(counts[:: max(1, len(counts) // 256)])
    spread = sparse[len(sparse) * 19 // 20] - sparse[len(sparse) // 20]  # 3.3 times the rms of noise
    # The second bound keeps a live channel alive when its stated gain is a thousand times too high.
    return bool(spread <= min(3.3 * _SILENCE_M_S * _broadband_sensitivity(channel), _STEP_OFF_RAIL_COUNTS))


def _broadband_sensitivity(channel: Channel) -> float:
    """Counts per m/s of a high-gain broadband seismometer, and 0 for any other sensor."""
    response = channel.response
    if response is None or response.motion != "velocity" or channel.code[:2] not in ("HH", "BH", "MH", "LH"):
        return 0.0
    return abs(response.sensitivity)


def _on_upper_rail(swing: Array) -> BoolArray:
    peak = swing.max()
    for plateau in _PLATEAUS:
        if peak >= plateau.swing_counts:
            height = swing / (np.median(swing[swing > peak / 2]) if plateau.spiked else peak)
            if _flat_crests(height, plateau) >= plateau.crests:
                return np.asarray(height >= 1 - plateau.top)
    at_peak = np.asarray(swing == peak)
    if peak >= _SMALLEST_RAIL_COUNTS and at_peak.sum() >= _FEWEST_ON_RAIL:
        step = max(_STEP_OFF_RAIL_COUNTS, _STEP_OFF_RAIL_QUANTA * _quantum(swing))
        for first, stop in true_spans(at_peak):
            beside = min(swing[max(first - 1, 0)], swing[min(stop, len(swing) - 1)])
            if stop - first >= _FEWEST_ON_RAIL and peak - beside > step:
                return at_peak
    return np.zeros(len(swing), bool)


def _quantum(swing: Array) -> float:
    """The spacing of the values that the digitiser gives near the peak."""
    return float(np.diff(np.unique(swing)[-12:]).min())


def _flat_crests(height: Array, plateau: _Plateau) -> int:
    first, stop = true_spans(height >= 1 - plateau.shoulder).T
    on_top = (np.abs(height - 1) <= plateau.top).nonzero()[0]
    samples = on_top.searchsorted(stop) - on_top.searchsorted(first)
    return int(np.count_nonzero(samples >= np.maximum(plateau.samples, plateau.flatness * (stop - first))))
