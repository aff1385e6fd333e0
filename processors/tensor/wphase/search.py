"""The search for the centroid: a coarse grid of depth and delay, Gauss-Newton steps, and a walk in depth."""

import math
from dataclasses import replace

import numpy as np

from tocsin.processors.arrays import Array
from tocsin.processors.tensor.duration import process_time_s
from tocsin.processors.tensor.uncertainty import resampled_stations
from tocsin.processors.tensor.wphase.problem import ELEMENTS, Linearised, Problem, Trial

_COARSE_DEPTHS_KM = (20.0, 82.0, 175.0, 290.0, 450.0, 590.0)
_DELAYS_PER_PERIOD = 6
EARLIEST_DELAY_S = -20.0
"""An automatic origin may be this late."""
FARTHEST_KM = 700.0
"""Half the longest rupture known."""
_MOST_STEPS = 6
_SETTLED_KM, _SETTLED_S = 5.0, 0.7
# The walk in depth ends where no replica of the bootstrap is likely to follow.
_HOPELESS_COST = 12.0
_CLEAR_COST = 3.0  # odds of 20 to 1
_LATE = 1.5  # times the usual half duration


def scan(problem: Problem, around: Trial) -> Trial:
    """The best of a coarse grid of depths and delays, at one place."""
    step_s = problem.band.shortest_s / _DELAYS_PER_PERIOD
    delays_s = np.arange(0.0, problem.band.longest_delay_s, step_s).tolist()
    depths_km = [depth for depth in problem.depths_km if depth in (around.depth_km, *_COARSE_DEPTHS_KM)]
    trials = [replace(around, depth_km=depth, delay_s=delay) for depth in depths_km for delay in delays_s]
    return trials[int(np.argmin(problem.costs(trials)))]


def rival_source(problem: Problem, trial: Trial) -> Trial | None:
    """A rupture of the usual duration, at any time near the origin, that clearly fits better than the trial.

    A trial may be half a period off and reversed, or may take a late rupture for a slow and larger one. The
    opposite mistake would shrink a tsunami earthquake, so the data must clearly ask for the rival.
    """
    band, fit = problem.band, problem.fit(trial)
    half_s = process_time_s(problem.tensor(fit).mw) / 2
    reach_s = band.longest_s / 2
    grid_s = np.arange(-reach_s, band.longest_delay_s + reach_s, band.shortest_s / _DELAYS_PER_PERIOD)
    rivals = [
        replace(trial, depth_km=depth_km, delay_s=delay_s, wait_s=delay_s - half_s)
        for depth_km in sorted({trial.depth_km, problem.start.depth_km})
        for delay_s in (trial.delay_s, *grid_s.tolist())
        if not 2 * EARLIEST_DELAY_S < delay_s < _LATE * half_s
    ]
    costs = problem.costs(rivals)
    return rivals[int(np.argmin(costs))] if costs.min() < fit.cost[0] - _CLEAR_COST else None


def descend(problem: Problem, trial: Trial) -> Trial:
    """The best place and delay at the trial's depth."""
    for _ in range(_MOST_STEPS):
        north_km, east_km, delay_s = (
            problem.fit_near(problem.linearise(trial)).parameters[0, ELEMENTS:].tolist()
        )
        trial = _moved(problem, trial, north_km, east_km, delay_s)
        if math.hypot(north_km, east_km) < _SETTLED_KM and abs(delay_s) < _SETTLED_S:
            break
    return trial


def depth_profile(problem: Problem, trial: Trial) -> list[Linearised]:
    """The problem at each depth that the data allow, best first."""
    profile: list[tuple[float, Linearised]] = []
    first = problem.depths_km.index(trial.depth_km)
    for depths_km in (problem.depths_km[first:], problem.depths_km[:first][::-1]):
        here = trial
        for depth_km in depths_km:
            near = problem.linearise(replace(here, depth_km=depth_km))
            fit = problem.fit_near(near)
            profile.append((float(fit.cost[0]), near))
            if fit.cost[0] > min(cost for cost, _ in profile) + _HOPELESS_COST:
                break
            here = _moved(problem, near.trial, *fit.parameters[0, ELEMENTS:].tolist())
    return [near for _, near in sorted(profile, key=lambda row: row[0])]


def replicas(problem: Problem, profile: list[Linearised]) -> tuple[Array, Array]:
    """The bootstrap's tensors, and their depths. Each finds its own centroid, as Mw trades off with it."""
    used = problem.votes > 0
    sites, site_of = np.unique(np.array([one.site_id for one in problem.records])[used], return_inverse=True)
    draws = resampled_stations(len(sites))
    votes = np.zeros((len(draws), len(used)))
    votes[:, used] = draws[:, site_of] * problem.votes[used]
    jitter = np.random.default_rng(0).standard_normal((len(draws), 5))
    fits = [problem.fit_near(near, votes, jitter) for near in profile]
    best = np.argmin([fit.cost for fit in fits], axis=0)
    components_nm = np.array([problem.components_nm(fit) for fit in fits])[best, np.arange(len(draws))]
    return components_nm, np.array([near.trial.depth_km for near in profile])[best]


def _moved(problem: Problem, trial: Trial, north_km: float, east_km: float, delay_s: float) -> Trial:
    north_km, east_km = trial.north_km + north_km, trial.east_km + east_km
    within = FARTHEST_KM / max(math.hypot(north_km, east_km), FARTHEST_KM)
    delay_s = min(max(trial.delay_s + delay_s, EARLIEST_DELAY_S), problem.band.longest_delay_s)
    return replace(trial, north_km=north_km * within, east_km=east_km * within, delay_s=delay_s)
