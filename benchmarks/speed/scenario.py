"""A great earthquake, simulated at a large network, as the 512-byte records that its stations would send."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy.signal import resample_poly

from tocsin.daemon.ingest.metadata.writer import write_stationxml
from tocsin.daemon.ingest.waveforms.encode import RECORD_BYTES, encode
from tocsin.daemon.ingest.waveforms.miniseed import Decoder
from tocsin.daemon.tables import load_modes
from tocsin.processors.earth.traveltimes import ak135
from tocsin.processors.simulation.earthquake import Earthquake
from tocsin.processors.simulation.network import global_network
from tocsin.processors.simulation.records import FULL_SCALE_COUNTS, Recording, simulate
from tocsin.processors.tensor.algebra import MomentTensor, moment_of
from tocsin.processors.times import parse_time
from tocsin.processors.waveform.channel import Channel
from tocsin.processors.waveform.trace import Packet

STATIONS, RATE_HZ = 2000, 40.0
EARTHQUAKE = Earthquake(
    parse_time("2020-01-26T05:00:00Z"),
    -35.9,
    -72.9,
    25.0,
    MomentTensor.from_fault(15, 18, 105, moment_of(8.8)),
)
# Until the last W-phase round is over. Before it lies the noise that the W phase is compared with.
RECORDING = Recording(before_s=420, after_s=2280)
# The waves are worked out at a quarter of the rate, which carries all that reaches a distant station.
_UPSAMPLING = 4
_DIGITISER_NOISE_COUNTS = 8.0
_INDEX = np.dtype([("channel", "i4"), ("start", "f8"), ("end", "f8"), ("row", "i4")])


@dataclass(frozen=True)
class Scenario:
    folder: Path
    stations: int = STATIONS
    """A smaller network has the first stations of the largest."""

    @property
    def inventory(self) -> Path:
        return self.folder / f"stations-{self.stations}.xml"

    def channels(self) -> list[Channel]:
        return global_network(STATIONS, RATE_HZ)[: 3 * self.stations]

    def index(self) -> np.ndarray:
        """Of the records, in the order in which they are complete."""
        index = np.load(self.folder / "index.npy")
        return index[index["channel"] < 3 * self.stations]

    def records(self) -> np.ndarray:
        """One in each row."""
        return np.memmap(self.folder / "records.mseed", np.uint8, "r").reshape(-1, RECORD_BYTES)

    def prepare(self) -> None:
        """The files are kept for the next run."""
        self.folder.mkdir(parents=True, exist_ok=True)
        last_s = EARTHQUAKE.time + RECORDING.after_s - 1
        if not (self.folder / "index.npy").exists() or self.index()["end"][-1] < last_s:
            print(f"Simulating {STATIONS} stations, once, into {self.folder}", flush=True)
            _write_records(self.folder)
        if not self.inventory.exists():
            write_stationxml(self.inventory, self.channels())


def _write_records(folder: Path) -> None:
    rows = []
    (folder / "index.npy").unlink(missing_ok=True)
    with (folder / "records.mseed").open("wb") as file:
        for number, start, end, record in simulated_records(Scenario(folder).channels(), RECORDING):
            rows.append((number, start, end, len(rows)))
            file.write(record)
    index = np.array(rows, _INDEX)
    np.save(folder / "index.npy", index[np.argsort(index["end"], kind="stable")])


def simulated_records(
    channels: list[Channel], recording: Recording
) -> Iterator[tuple[int, float, float, bytes]]:
    """Channel by channel: its number, the times of the first and the last sample, and the record."""
    slower = [replace(one, rate_hz=RATE_HZ / _UPSAMPLING) for one in channels]
    decoder, random = Decoder(), np.random.default_rng(0)
    for number, packet in enumerate(simulate(EARTHQUAKE, slower, load_modes(), ak135(), recording)):
        for record in encode(_digitised(packet, random)):
            header = decoder.header(record)
            yield number, header.start, header.start + (header.samples - 1) / RATE_HZ, record


def _digitised(packet: Packet, random: np.random.Generator) -> Packet:
    """At the full rate. Each channel begins at a moment of its own, so that records do not come in step."""
    counts = resample_poly(packet.counts.astype(np.float32), _UPSAMPLING, 1, window=("kaiser", 10.0))
    counts += _DIGITISER_NOISE_COUNTS * random.standard_normal(len(counts), np.float32)
    counts = np.rint(counts.clip(-FULL_SCALE_COUNTS, FULL_SCALE_COUNTS - 1)).astype(np.int32)
    first = int(random.integers(2 * RATE_HZ, 14 * RATE_HZ))
    return Packet(packet.channel_id, packet.start + first / RATE_HZ, RATE_HZ, counts[first:])
