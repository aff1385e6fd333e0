"""Records a second through our whole per-packet path, through plain ObsPy, and through decoding alone."""

import gc
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from io import BytesIO
from pathlib import Path

import numpy as np
import obspy
from obspy.signal.trigger import recursive_sta_lta
from pymseed import MS3Record
from scipy.signal import butter, sosfilt

from benchmarks.speed.report import Figure
from benchmarks.speed.scenario import EARTHQUAKE, RATE_HZ, RECORDING, simulated_records
from tocsin.daemon.assembly import build_engine
from tocsin.daemon.ingest.waveforms.miniseed import Decoder
from tocsin.daemon.settings import settings_from
from tocsin.processors.engine.rehearsal import rehearse
from tocsin.processors.simulation.network import global_network
from tocsin.processors.waveform.inventory import Inventory

Take = Callable[[bytes], object]
_STATIONS = 50
_ROUNDS = 7
# Of the hour before the origin, the first half fills the buffers, and the second is timed.
_NOISE = replace(RECORDING, before_s=3600)


def obspy_path() -> Take:
    """What a seismologist would write: one band, and half an hour of each channel in a Stream."""
    sections = butter(3, (0.8, 2.5), "bandpass", fs=RATE_HZ, output="sos")
    short, long = round(RATE_HZ), round(30 * RATE_HZ)
    streams: dict[str, obspy.Stream] = defaultdict(obspy.Stream)
    memories = defaultdict(lambda: np.zeros((len(sections), 2)))
    tails = defaultdict(lambda: np.zeros(long))

    def take(record: bytes) -> bool:
        trace = obspy.read(BytesIO(record), format="MSEED")[0]
        name, stream = trace.id, streams[trace.id]
        stream.traces = [stream[0] + trace if stream else trace]
        if trace.stats.endtime - stream[0].stats.starttime > 1800:
            stream.trim(trace.stats.endtime - 1500)
        filtered, memories[name] = sosfilt(sections, trace.data, zi=memories[name])
        # ObsPy's routine keeps no state, so it is given enough of the past to settle.
        tails[name] = np.concatenate([tails[name][-3 * long :], filtered])
        return recursive_sta_lta(tails[name], short, long)[-len(filtered) :].max() > 9

    return take


def our_path(inventory: Inventory) -> Take:
    engine, decoder = build_engine(settings_from({}, Path()), inventory, "replay"), Decoder()
    return lambda record: engine.feed(decoder.decode(record), EARTHQUAKE.time)


def _cost_us(make: Callable[[], Take], records: list[bytes]) -> float:
    take, first = make(), len(records) // 2
    for record in records[:first]:
        take(record)
    gc.collect()  # what the round before has left
    began = time.process_time()
    for record in records[first:]:
        take(record)
    return 1e6 * (time.process_time() - began) / (len(records) - first)


def measure() -> Iterator[Figure]:
    channels = global_network(_STATIONS, RATE_HZ)
    timed = sorted((end, record) for _, _, end, record in simulated_records(channels, _NOISE))
    inventory, records = Inventory(channels), [record for end, record in timed if end < EARTHQUAKE.time]
    rehearse()
    quick = (
        lambda: our_path(inventory),
        lambda: Decoder().decode,
        lambda: lambda record: MS3Record.parse(record, unpack_data=True).np_datasamples.copy(),
    )
    rounds = [[_cost_us(one, records) for one in quick] for _ in range(_ROUNDS)]
    ours, floor, pymseed = np.median(rounds, axis=0)
    baseline = _cost_us(obspy_path, records)
    yield Figure("Our whole path, a record of noise", ours, "µs")
    yield Figure("Plain ObsPy", baseline, "µs")
    yield Figure("Decoding alone, as we do it", floor, "µs")
    yield Figure("Decoding alone, by pymseed's own interface", pymseed, "µs")
    yield Figure("ObsPy over our path", baseline / ours, "times", at_least=10)
    yield Figure("Our path over our decoding", ours / floor, "times", under=3)
