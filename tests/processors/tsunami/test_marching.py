import numpy as np
import pytest

from tocsin.processors.tsunami.marching import march


def along_a_canal(speeds_km_s, seeds_s):
    times_s = np.full((1, len(speeds_km_s)), np.inf)
    times_s[0, list(seeds_s)] = list(seeds_s.values())
    march(times_s, np.array([speeds_km_s], float), np.array([10.0]), np.array([10.0]))
    return times_s[0]


def test_the_front_goes_round_the_globe_both_ways():
    assert along_a_canal([1] * 8, {1: 0}) == pytest.approx([10, 0, 10, 20, 30, 40, 30, 20])


def test_land_and_what_lies_behind_it_are_never_reached():
    assert along_a_canal([0, 1, 1, 0, 1], {1: 0}).tolist() == [np.inf, 0, 10, np.inf, np.inf]


def test_shallows_that_take_many_turns_of_the_calendar_to_cross_do_not_jump_the_queue():
    """The far end is reached the long way round, well before the wave has crossed the shallows."""
    times_s = along_a_canal([1, 0.001, *[1] * 50], {0: 0})
    assert times_s[:1:-1] == pytest.approx(np.arange(10, 501, 10))
    assert times_s[1] == pytest.approx(10_000, rel=0.35)


def test_a_late_seed_gives_way_to_the_wave_from_an_early_one():
    assert along_a_canal([1, 1, 1, 1, 0], {0: 0, 3: 5000}) == pytest.approx([0, 10, 20, 30, np.inf])
