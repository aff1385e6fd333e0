import math

import numpy as np
import obspy
import pytest
from scipy import signal

from tests.support.channels import T0, channel, noise, packets
from tocsin.processors.waveform.inventory import Inventory
from tocsin.processors.waveform.quality import clipped_samples, may_clip
from tocsin.processors.waveform.store import WaveformStore

TIMES = np.arange(20 * 600) / 20
GROWING = np.sin(2 * np.pi * TIMES / 21) * TIMES / 600


def held(counts, rate_hz=20.0):
    return WaveformStore.holding(Inventory([channel()]), packets(counts, 400, rate_hz=rate_hz))


def clipped_at(counts, rate_hz=20.0):
    time = held(counts, rate_hz).cut("XX.ONE..BHZ", -math.inf, math.inf).clipped_at
    return time and time - T0


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("rail_noise", [0, 100])
def test_clipping_on_one_side_below_full_scale_is_found_where_it_begins(side, rail_noise):
    wave = 3e6 * GROWING
    counts = side * np.minimum(wave, 1.7e6) + noise(len(wave), rms=rail_noise)
    assert clipped_at(counts.astype(np.int32)) == pytest.approx(TIMES[np.argmax(wave > 1.7e6)], abs=0.5)


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("size", range(12, 16))
def test_the_quick_look_sees_a_low_rail_wherever_it_lies_in_a_record(side, size):
    for first in range(size - 2):
        counts = noise(size).astype(float)
        counts[first : first + 3] = side * 32767
        assert may_clip(counts)
        assert clipped_samples(channel(), counts).tolist() == [first, first + 1, first + 2]
        counts[first] -= side
        assert not may_clip(counts)


def test_a_spike_elsewhere_in_a_long_record_does_not_hide_a_low_rail():
    wave = 50_000 * GROWING[::-1]
    counts = np.clip(wave, None, 32767).astype(np.int32)
    counts[-100] = 40_000
    store = WaveformStore.holding(Inventory([channel()]), packets(counts, len(counts)))
    time = store.cut("XX.ONE..BHZ", -math.inf, math.inf).clipped_at
    assert time == pytest.approx(T0 + TIMES[np.argmax(wave > 32767)], abs=0.5, rel=0)


def test_clipping_is_found_after_decimation_to_one_sample_a_second():
    counts = signal.resample_poly(np.clip(4e7 * GROWING, -8e6, 8e6), 1, 20)
    assert 110 < clipped_at(counts, rate_hz=1.0) < 240


def test_the_record_is_good_up_to_the_clip():
    trace = held(np.minimum(3e6 * GROWING, 1.7e6)).cut("XX.ONE..BHZ", T0, T0 + 600).unclipped()
    assert trace.clipped_at is None
    assert np.array_equal(trace.counts, 3e6 * GROWING[: len(trace.counts)])
    assert trace.end - T0 > 330


@pytest.mark.parametrize("seed", range(20))
def test_large_waves_are_not_taken_for_clipping(seed):
    band_hz = [(0.02, 0.06), (0.01, 1.0), (0.5, 8.0), (0.045, 0.055)][seed % 4]
    wave = signal.sosfilt(signal.butter(2, band_hz, "band", fs=20, output="sos"), noise(12000, seed))
    assert clipped_at((wave * 8e6 / np.abs(wave).max()).astype(np.int32)) is None


def test_a_channel_quieter_than_the_earth_is_dead_despite_its_spikes():
    counts = noise(6000, rms=2.0) - 9_800_000
    counts[::1500] += 80_000
    assert held(counts).channels() == []
    assert held(noise(6000, rms=60.0)).channels() == [channel()]


@pytest.mark.parametrize(
    ("file", "name", "clips"),
    [
        ("illapel-2015/waveforms/IU.RCBR.mseed", "IU.RCBR.10.BHZ", True),
        ("illapel-2015/waveforms/IU.RCBR.mseed", "IU.RCBR.00.BHZ", False),
        ("sumatra-2004/waveforms/IC.KMI.mseed", "IC.KMI.10.LHZ", True),
        ("bolivia-1994/waveforms/II.SUR.mseed", "II.SUR.00.BHZ", True),
    ],
)
def test_recorded_clipping_is_told_from_its_unclipped_neighbour(shared_data, file, name, clips):
    (trace,) = obspy.read(shared_data / "events" / file).select(id=name)
    store = WaveformStore.holding(
        Inventory([channel(response=None)]), packets(trace.data, 400, rate_hz=trace.stats.sampling_rate)
    )
    assert (store.cut("XX.ONE..BHZ", -math.inf, math.inf).clipped_at is not None) == clips
