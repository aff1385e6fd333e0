"""The W phase of each channel: ground displacement in a band, on one grid of times."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from tocsin.processors.arrays import Array
from tocsin.processors.detection.origin import Origin
from tocsin.processors.earth.geography import distance_azimuth
from tocsin.processors.earth.greens import STEP_S
from tocsin.processors.earth.traveltimes import TravelTimes
from tocsin.processors.errors import TooFewDataError
from tocsin.processors.tensor.wphase.bands import (
    FARTHEST_DEG,
    LEAST_PART,
    NEAREST_DEG,
    WINDOW_S_PER_DEG,
    Band,
)
from tocsin.processors.tensor.wphase.baseline import displacement_and_ringing, shape_to_ignore
from tocsin.processors.tensor.wphase.selection import DEAD_DETAIL, Selection
from tocsin.processors.waveform.channel import Channel
from tocsin.processors.waveform.faults import ChannelFault, FaultKind
from tocsin.processors.waveform.trace import Trace

LEAST_SITES, LEAST_CHANNELS = 2, 4
# One minute before P suffices, even if the origin is so far off that it mistimes P.
_LEAST_LEAD_S = 40.0
_NOISE_WINDOW_S = 400.0
# Only great earthquakes are read at longer periods, and they stand above the noise of a 30 s sensor.
_LONGEST_NEEDED_S = 600.0
_FAULTS: dict[str, tuple[FaultKind, str]] = {
    "clipped": ("clipped", "it clipped early in the W phase"),
    "dead": ("dead", DEAD_DETAIL),
}


@dataclass(frozen=True, eq=False)
class Record:
    channel: Channel
    site_id: str
    distance_deg: float
    azimuth_deg: float
    window: slice
    """Sample n lies n * STEP_S after the origin."""
    displacement_m: Array
    """Within the window."""
    ignored: Array
    """A shape that was taken out of it, and must be taken out of predictions too."""
    before_p_m: float
    """The rms just before P: noise, or the waves of an earlier earthquake. A short lead shows too little."""


def make_records(
    selection: Selection, origin: Origin, band: Band, travel_times: TravelTimes
) -> tuple[list[Record], list[ChannelFault]]:
    """The usable records, and the faults of others. Raises TooFewDataError, saying why channels fell away."""
    places = np.array([(one.channel.latitude, one.channel.longitude) for one in selection.traces]).reshape(
        -1, 2
    )
    distances_deg, azimuths_deg = distance_azimuth(origin.latitude, origin.longitude, *places.T)
    onsets = origin.time + travel_times.time_s("P", distances_deg, origin.depth_km)
    records, faults, refusals = [], list(selection.faults), Counter({"dead": len(selection.faults)})
    for index, (trace, window_s) in enumerate(
        zip(selection.traces, band.window_s(distances_deg), strict=True)
    ):
        onset = float(onsets[index])
        if refusal := _refusal(trace, band, onset, onset + LEAST_PART * window_s):
            refusals[refusal] += 1
            if refusal in _FAULTS:
                faults.append(ChannelFault(trace.channel.id, *_FAULTS[refusal]))
        else:
            path = float(distances_deg[index]), float(azimuths_deg[index])
            records.append(_record(trace.unclipped(), selection.site_ids[index], path, origin, band, onset))
    require_enough(records, refusals)
    return records, faults


def require_enough(records: list[Record], refusals: Counter[str]) -> None:
    sites = len({record.site_id for record in records})
    if sites < LEAST_SITES or len(records) < LEAST_CHANNELS:
        lost = ", ".join(f"{count} {reason}" for reason, count in refusals.most_common() if count)
        raise TooFewDataError(
            f"it takes {LEAST_CHANNELS} broadband channels with full responses at {LEAST_SITES} or more "
            f"stations {NEAREST_DEG:.0f}-{FARTHEST_DEG:.0f}° away, recorded from a minute before P until "
            f"{WINDOW_S_PER_DEG:.0f} s a degree after it; usable channels: {len(records)}, stations: {sites}"
            + (f" (left out: {lost})" if lost else "")
        )


def _refusal(trace: Trace, band: Band, onset: float, least_end: float) -> str | None:
    if trace.channel.longest_period_s < (needed_s := min(band.longest_s, _LONGEST_NEEDED_S)):
        return f"deaf at {needed_s:.0f} s"
    if trace.start > onset - _LEAST_LEAD_S:
        return "starting too late"
    if trace.clipped_at is not None and trace.clipped_at < least_end + 1:
        return "clipped"
    if trace.end < least_end:
        return "ending too early"
    return None if np.ptp(trace.counts) else "dead"


def _record(
    trace: Trace, site_id: str, path: tuple[float, float], origin: Origin, band: Band, onset: float
) -> Record:
    distance_deg, azimuth_deg = path
    last_s = min(onset + float(band.window_s(distance_deg)), trace.end) - origin.time
    window = slice(math.ceil((onset - origin.time) / STEP_S), math.floor(last_s / STEP_S) + 1)
    times = origin.time + np.arange(window.start, window.stop) * STEP_S
    whole = displacement_and_ringing(trace, band, onset)
    motion, ringing = (np.interp(times, trace.times, samples) for samples in whole)
    ignored = shape_to_ignore(motion, ringing)
    before_p_m = rms(whole[0][trace.window(onset - _NOISE_WINDOW_S, onset)])
    motion -= ignored * (ignored @ motion)
    return Record(trace.channel, site_id, distance_deg, azimuth_deg, window, motion, ignored, before_p_m)


def rms(samples: Array) -> float:
    return math.sqrt(samples @ samples / len(samples))
