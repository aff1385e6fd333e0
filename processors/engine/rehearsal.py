"""Every compiled routine of the engine run once, so that no earthquake waits for the compiler."""

from functools import cache

import numpy as np

from tocsin.processors.detection.picker.picker import Picker
from tocsin.processors.detection.picker.settings import PickerSettings
from tocsin.processors.detection.rehearsal import rehearse_association
from tocsin.processors.earth.regions import region_name
from tocsin.processors.simulation.network import global_network
from tocsin.processors.tensor.wphase import windows
from tocsin.processors.tsunami import travel
from tocsin.processors.waveform.inventory import Inventory
from tocsin.processors.waveform.store import WaveformStore
from tocsin.processors.waveform.trace import Packet

_MINUTE_S = 60.0


@cache
def rehearse() -> None:
    """Takes half a minute on the first start after an installation, and under a second from then on."""
    for kind in (np.int32, np.float32, np.float64):
        _rehearse_picking(kind)
    rehearse_association()
    travel.warm_up()
    windows.warm_up()
    region_name(0.0, 0.0)


def _rehearse_picking(kind: type[np.number]) -> None:
    """Noise, then a spike, then an onset."""
    channels = global_network(1)
    waveforms = WaveformStore(Inventory(channels))
    picker = Picker(waveforms, PickerSettings(longest_s_minus_p_s=30))
    random = np.random.default_rng(0)
    for minute, (size, spike) in enumerate(((300, 0), (300, 1e6), (300, 0), (30_000, 0))):
        for channel in channels:
            counts = random.normal(0, size, round(_MINUTE_S * channel.rate_hz))
            counts[len(counts) // 2] += spike
            packet = Packet(channel.id, minute * _MINUTE_S, channel.rate_hz, counts.astype(kind))
            for run in waveforms.add(packet, packet.end):
                picker.feed(run)
    picker.advance(4 * _MINUTE_S, final=True)
