import numpy as np
import pytest

from tests.support.picking import GLOBAL, REGIONAL, ground_noise, wave
from tocsin.processors.detection.picker import scan
from tocsin.processors.detection.picker.bands import scales_for
from tocsin.processors.detection.picker.trigger import Trigger

SIX_BANDS = GLOBAL.model_copy(update={"bands_hz": tuple((low, 2 * low) for low in (0.5, 0.7, 1, 1.5, 2, 3))})


@pytest.mark.parametrize("vertical", [True, False])
@pytest.mark.parametrize("settings", [GLOBAL, REGIONAL, SIX_BANDS])
def test_the_quick_way_through_quiet_data_leaves_the_very_state_of_the_slow_one(settings, vertical):
    # Noise that falls to a tenth and then swells takes every branch. The onset ends the scan.
    size = np.interp(np.arange(18_000), [0, 6000, 6010, 9000, 15_000], [1, 1, 0.1, 0.1, 1])
    counts = np.rint(size * (ground_noise(900) - 3000) + wave(900, 880, 20_000)).astype(np.int32)
    quick, slow = (Trigger(scales_for(20.0, settings), vertical, integers=True) for _ in range(2))
    index, stops = 0, []
    while index < len(counts):
        index, reasons = quick.scan(counts, index)
        stops += [(index, reasons)] if reasons else []
    each = [scan._step_through(one, slow._designs, slow._bank, slow._clock[0])[1] for one in counts[:, None]]
    assert stops
    assert stops == [(at + 1, reasons) for at, reasons in enumerate(each) if reasons]
    assert quick._bank.tobytes() == slow._bank.tobytes()
