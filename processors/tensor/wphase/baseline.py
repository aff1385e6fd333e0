"""Ground displacement from counts whose zero is known only from a short time before P.

Restitution integrates three times, so an error of a few counts in that zero rings as loud as a W phase. The
shape of the ringing is known, though, and where it may matter it is taken out of record and prediction alike.
"""

from functools import lru_cache

import numpy as np

from tocsin.processors.arrays import Array
from tocsin.processors.tensor.wphase.bands import Band
from tocsin.processors.waveform.filters import restitute_counts
from tocsin.processors.waveform.trace import Trace

# Ringing that may reach this part of a record's amplitude is taken out.
_RINGING_MATTERS = 0.1


def displacement_and_ringing(trace: Trace, band: Band, onset: float) -> tuple[Array, Array]:
    """In metres: the record, and what the likely error of its zero has added to it, but for the sign.

    Tapered means and a slow fade-in keep the microseisms out of both.
    """
    lead = trace.counts[trace.window(trace.start, onset)]
    half, middle = len(lead) // 2, (len(lead) + 1) // 2
    zero, early, late = map(_tapered_mean, (lead, lead[:middle], lead[middle:]))
    counts = np.empty((2, len(trace.counts)))
    counts[0], counts[1] = trace.counts - zero, max(abs(early - zero), abs(late - zero))
    counts[:, :half] *= _taper(len(lead))[:half]
    motion, ringing = restitute_counts(counts, trace, band.response, band.centre_hz)
    return motion, ringing


def _tapered_mean(counts: Array) -> float:
    taper = _taper(len(counts))
    return float(counts @ taper / taper.sum())


@lru_cache(maxsize=16)
def _taper(count: int) -> Array:
    return np.hanning(count)


def shape_to_ignore(motion: Array, ringing: Array) -> Array:
    """The ringing at unit length, or zeros if it is too small to matter."""
    size = np.linalg.norm(ringing)
    return ringing / size if size > _RINGING_MATTERS * np.linalg.norm(motion) else np.zeros(len(ringing))
