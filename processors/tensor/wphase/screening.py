"""Each channel beside what the network predicts for it: used, noisy, or wrong in a way that can be named.

Channels are judged against their own prediction, never against the amplitudes of others, so the large
horizontals of a strike-slip earthquake are safe.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from tocsin.processors.arrays import Array
from tocsin.processors.earth.greens import STEP_S
from tocsin.processors.tensor.wphase.problem import Problem
from tocsin.processors.tensor.wphase.records import Record, rms
from tocsin.processors.tensor.wphase.tables import Samples
from tocsin.processors.waveform.faults import ChannelFault

Verdict = Literal["used", "noisy", "gain", "polarity", "dead"]

# Focusing and errors of mechanism change amplitudes by up to about twice.
_WRONG_GAIN = 3.0
_SAME_SHAPE = 0.8  # correlation
# Near a node the prediction itself is uncertain: it must stand this far above the usual residual.
_CLEAR_OF_NODE = 2.0
# A residual that is this many times the usual one, and rivals the channel's own signal, is noise.
_NOISY, _RIVALS_SIGNAL = 3.0, 0.7
_DEAD_GAIN = 0.02


@dataclass(frozen=True, eq=False)
class ChannelFit:
    record: Record
    predicted_m: Array
    verdict: Verdict

    @property
    def times_s(self) -> Array:
        """After the origin."""
        return np.arange(self.record.window.start, self.record.window.stop) * STEP_S

    @property
    def used(self) -> bool:
        return self.verdict == "used"

    @property
    def fault(self) -> ChannelFault | None:
        """Noise is no fault: most horizontals are noisy at these periods."""
        if self.verdict == "used" or self.verdict == "noisy":
            return None
        ratio = rms(self.record.displacement_m) / rms(self.predicted_m)
        details = {
            "gain": f"its W phase is {ratio:.3g} times what the network predicts",
            "polarity": "its W phase is the reverse of what the network predicts",
            "dead": "it shows no W phase where the network predicts a clear one",
        }
        return ChannelFault(self.record.channel.id, self.verdict, details[self.verdict])


def screen(problem: Problem, synthetics: Samples) -> list[ChannelFit]:
    fits = []
    for record, synthetic, scale_m in zip(problem.records, synthetics, problem.scale_m, strict=True):
        predicted_m = synthetic[record.window].astype(float) * scale_m
        fits.append(ChannelFit(record, predicted_m, _verdict(record, predicted_m, problem.floor * scale_m)))
    return fits


def _verdict(record: Record, predicted_m: Array, usual_residual_m: float) -> Verdict:
    seen, expected = rms(record.displacement_m), rms(predicted_m)
    correlation = record.displacement_m @ predicted_m / len(predicted_m) / (seen * expected or math.inf)
    if expected > _CLEAR_OF_NODE * usual_residual_m:
        alike = abs(correlation) > _SAME_SHAPE
        if alike and not 1 / _WRONG_GAIN < seen / expected < _WRONG_GAIN:
            return "gain"
        if alike and correlation < 0:
            return "polarity"
        if seen < _DEAD_GAIN * expected:
            return "dead"
    residual = rms(record.displacement_m - predicted_m)
    return "noisy" if residual > max(_NOISY * usual_residual_m, _RIVALS_SIGNAL * expected) else "used"
