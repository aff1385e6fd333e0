import numpy as np
import pytest

from tocsin.processors.waveform.decimation import HALF_LENGTH_S, decimate
from tocsin.processors.waveform.stretch import Stretch


def slow_wave(times):
    return 1000 * np.sin(2 * np.pi * times / 30)


@pytest.mark.parametrize("rate_hz", [2.5, 19.9997, 20.0, 31.25, 40.0, 100.0])
@pytest.mark.parametrize("length_s", range(100, 104))
def test_a_slow_wave_keeps_its_time_and_size_and_a_quick_one_goes(rate_hz, length_s):
    times = 0.013 + np.arange(int(length_s * rate_hz)) / rate_hz
    piece = Stretch(times[0], rate_hz, slow_wave(times) + 1000 * np.sin(2 * np.pi * 0.9 * times))
    slow = decimate(piece, HALF_LENGTH_S + 1, piece.end - HALF_LENGTH_S)
    assert len(slow.counts) >= length_s - 2 * HALF_LENGTH_S - 2
    assert slow.counts == pytest.approx(slow_wave(slow.start + np.arange(len(slow.counts))), abs=1.0)


@pytest.mark.parametrize("length_s", [3, 60])
def test_a_level_stays_level_up_to_the_ends(length_s):
    slow = decimate(Stretch(0.0, 40.0, np.full(40 * length_s, 5000.0)), -100, 100)
    assert slow.counts == pytest.approx(np.full(length_s, 5000.0))
