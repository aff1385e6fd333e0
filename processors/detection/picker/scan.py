"""The per-sample work: short-term over long-term average power (Allen 1978), in a bank of bands.

The loop stops at each sample where something must be decided, and goes on from there. So every decision
falls on the same sample however the data were cut into packets.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from tocsin.processors.arrays import Array
from tocsin.processors.compiled import compiled
from tocsin.processors.lanes import WIDTH, if_less, lane, load, spread

ORDER = 3  # The microseism may be 40 dB above the noise two octaves higher.
_NOISE_CAP = 2.5  # Power above this many times the noise is not noise, so an emergent onset still triggers.
_STALE_NOISE = 5.0  # A level this many times the present power is left from a burst or a coda,
_STALE_FALL = 4.0  # and falls this many times faster.
_CHUNK = 768  # samples, which is more than a 512-byte record holds
NEVER = 2**62

DESIGN = np.dtype(
    [("poles", "f8", (ORDER, 2))]
    + [(name, "f8") for name in ("gain", "short", "long", "rise", "threshold", "floor", "settle")]
)
LEVELS = np.dtype(
    [("memory", "f8", (ORDER, 2)), ("age", "i8"), ("offset", "f8"), ("signal", "f8"), ("noise", "f8")]
)
CLOCK = np.dtype(
    [(name, "i8") for name in ("seen", "armed", "onset", "onset_due", "swing_due", "hold_until", "flat")]
    + [(name, "i8") for name in ("signal", "swing", "hold", "dead")]
    + [("previous", "f8")]
)

ONSET, SWING, DEAD = 1, 2, 4
"""Why the loop stopped, as bits: the signal after a trigger is in, a swing is in, or the channel is flat."""


@compiled
def _filter(design: Any, levels: Any, sample: float) -> float:
    """A Butterworth band-pass, whose sections all have the zeros 1 - z^-2."""
    value: float = sample * design.gain
    for k in range(ORDER):
        inner = value - design.poles[k, 0] * levels.memory[k, 0] - design.poles[k, 1] * levels.memory[k, 1]
        value = inner - levels.memory[k, 1]
        levels.memory[k, 1], levels.memory[k, 0] = levels.memory[k, 0], inner
    return value


@compiled
def _exceeds(design: Any, levels: Any, clock: Any, sample: float, triggered: bool) -> bool:
    """Take a sample into one band, and say whether it makes a new trigger."""
    if levels.age == 0:
        levels.offset = sample
    levels.age += 1
    power = _filter(design, levels, sample - levels.offset) ** 2
    if levels.age <= design.settle:
        return False
    levels.signal += design.short * (power - levels.signal)
    if triggered:
        return False
    if levels.signal > design.threshold * (levels.noise + design.floor) and clock.seen >= clock.armed:
        return True
    weight = design.long
    if (clock.seen - design.settle) * weight < 1:  # a plain mean, until there is enough to forget
        weight = 1 / (clock.seen - design.settle)
    if clock.seen < clock.armed:
        levels.noise += weight * (power - levels.noise)
    elif levels.signal * _STALE_NOISE < levels.noise:
        levels.noise += _STALE_FALL * design.long * (levels.signal - levels.noise)
    elif clock.seen < clock.hold_until and levels.signal > levels.noise:
        if levels.signal > _NOISE_CAP * levels.noise:  # still growing
            clock.hold_until = max(clock.hold_until, clock.seen + clock.hold // 2)
        levels.noise += design.rise * (levels.signal - levels.noise)
    else:
        levels.noise += weight * (
            min(levels.signal, _NOISE_CAP * (levels.noise + design.floor)) - levels.noise
        )
    return False


@compiled
def _glide(counts: NDArray[Any], designs: Any, bank: Any, first_triggered: bool) -> bool:
    """What `_exceeds` does to settled bands outside a hold, to the last bit, but to four at a time.

    False if one triggers, and `bank` is then of no use.
    """
    poles, memory = designs.poles, bank.memory
    a1, b1, c1 = load(poles[:, 0, 0]), load(poles[:, 1, 0]), load(poles[:, 2, 0])
    a2, b2, c2 = load(poles[:, 0, 1]), load(poles[:, 1, 1]), load(poles[:, 2, 1])
    u1, v1, w1 = load(memory[:, 0, 0]), load(memory[:, 1, 0]), load(memory[:, 2, 0])
    u2, v2, w2 = load(memory[:, 0, 1]), load(memory[:, 1, 1]), load(memory[:, 2, 1])
    gain, short, long = load(designs.gain), load(designs.short), load(designs.long)
    threshold, floor = load(designs.threshold), load(designs.floor)
    offset, signal, noise = load(bank.offset), load(bank.signal), load(bank.noise)
    stale, fall, cap = spread(_STALE_NOISE), spread(_STALE_FALL) * long, spread(_NOISE_CAP)
    tripped, yes = spread(0.0), spread(1.0)
    for i in range(len(counts)):
        u = (spread(float(counts[i])) - offset) * gain - a1 * u1 - a2 * u2
        v = u - u2 - b1 * v1 - b2 * v2
        w = v - v2 - c1 * w1 - c2 * w2
        signal = signal + short * ((w - w2) * (w - w2) - signal)
        u1, u2, v1, v2, w1, w2 = u, u1, v, v1, w, w1
        tripped = if_less(threshold * (noise + floor), signal, yes, tripped)
        most = cap * (noise + floor)
        weight = if_less(signal * stale, noise, fall, long)
        noise = noise + weight * (if_less(most, signal, most, signal) - noise)
    for b in range(min(WIDTH, len(bank))):
        bank[b].signal, bank[b].age = lane(signal, b), bank[b].age + len(counts)
        for k, (last, before) in enumerate(((u1, u2), (v1, v2), (w1, w2))):
            memory[b, k, 0], memory[b, k, 1] = lane(last, b), lane(before, b)
        if b or not first_triggered:
            if lane(tripped, b):
                return False
            bank[b].noise = lane(noise, b)
    return True


@compiled
def _pass_quietly(counts: NDArray[Any], designs: Any, bank: Any, clock: Any) -> bool:
    """Take all the samples if none calls for a decision, and else none."""
    last = clock.seen + len(counts)
    if clock.seen < max(clock.armed, clock.hold_until) or clock.onset_due != NEVER or clock.swing_due <= last:
        return False
    flat, previous = clock.flat, clock.previous
    for i in range(len(counts)):
        flat = flat + 1 if counts[i] == previous else 0
        previous = float(counts[i])
        if flat == clock.dead:
            return False
    for b in range(len(bank)):
        if bank[b].age <= designs[b].settle or (clock.seen - designs[b].settle) * designs[b].long < 1:
            return False
    trial = bank.copy()
    for b in range(0, len(bank), WIDTH):
        if not _glide(counts, designs[b:], trial[b:], b == 0 and clock.swing_due != NEVER):
            return False
    for b in range(len(bank)):
        bank[b] = trial[b]
    clock.seen, clock.flat, clock.previous = last, flat, previous
    return True


@compiled
def _step_through(counts: NDArray[Any], designs: Any, bank: Any, clock: Any) -> tuple[int, int]:
    """How many samples it took until one called for a decision, and the reasons."""
    for i in range(len(counts)):
        sample = float(counts[i])
        clock.flat = clock.flat + 1 if sample == clock.previous else 0
        clock.previous = sample
        clock.seen += 1
        if _exceeds(designs[0], bank[0], clock, sample, clock.swing_due != NEVER):
            clock.swing_due = clock.seen + clock.swing
        for b in range(1, len(bank)):
            if _exceeds(designs[b], bank[b], clock, sample, clock.onset_due != NEVER):
                clock.onset, clock.onset_due = clock.seen, clock.seen + clock.signal
        if clock.seen == clock.onset_due or clock.seen == clock.swing_due or clock.flat == clock.dead:
            reasons = ONSET * (clock.seen == clock.onset_due) + SWING * (clock.seen == clock.swing_due)
            return i + 1, reasons + DEAD * (clock.flat == clock.dead)
    return len(counts), 0


@compiled
def scan(counts: NDArray[Any], first: int, designs: Any, bank: Any, clocks: Any) -> tuple[int, int]:
    """Take samples from `first` until one calls for a decision. Gives the next index and the reasons.

    The three tables come as bytes: to recognise their types would take numba as long as the work.
    """
    designs, bank, clocks = designs.view(DESIGN), bank.view(LEVELS), clocks.view(CLOCK)
    for start in range(first, len(counts), _CHUNK):
        chunk = counts[start : start + _CHUNK]
        if not _pass_quietly(chunk, designs, bank, clocks[0]):
            taken, reasons = _step_through(chunk, designs, bank, clocks[0])
            if reasons:
                return start + taken, reasons
    return len(counts), 0


@compiled
def refilter(counts: Array, designs: Any, bank: Any, clocks: Any) -> None:
    for sample in counts:
        for b in range(1, len(bank)):
            _exceeds(designs[b], bank[b], clocks[0], sample, True)
