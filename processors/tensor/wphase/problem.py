"""The W-phase inverse problem: the records, what is known beforehand, and the fit at a trial centroid."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tocsin.processors.arrays import Array, BoolArray
from tocsin.processors.detection.origin import Origin
from tocsin.processors.earth.geography import KM_PER_DEG, travel
from tocsin.processors.earth.modes import ModeCatalogue
from tocsin.processors.earth.traveltimes import TravelTimes
from tocsin.processors.tensor.algebra import MomentTensor
from tocsin.processors.tensor.coverage import station_weights
from tocsin.processors.tensor.solution import Centroid
from tocsin.processors.tensor.wphase.bands import Band
from tocsin.processors.tensor.wphase.fitting import Fit, robust_fit
from tocsin.processors.tensor.wphase.kernels import DEVIATORIC, Kernels
from tocsin.processors.tensor.wphase.records import Record, rms
from tocsin.processors.tensor.wphase.tables import DEPTHS_KM, UNIT_NM, Samples
from tocsin.processors.tensor.wphase.windows import mean_products

ELEMENTS = len(DEVIATORIC)
_LEAST_HALF_DURATION_S = 2.0
# The first floor, as a part of the typical amplitude: as much as a wrong centroid leaves unexplained.
_FIRST_FLOOR = 0.5
# No spherical Earth fits real records better than this part of their amplitude.
_LEAST_FLOOR = 0.15
_LEAST_VERTICALS = 3  # to say what is usual among them
_NUDGE_KM, _NUDGE_S = 10.0, 1.0  # for finite differences
# An epicentre, and the centroid of a moderate earthquake as a spherical Earth sees it, differ by about this.
_EPICENTRE_SIGMA_KM = 50.0
_RUPTURE_SPEED_KM_S = 2.0
# Shallow Mrt and Mrp excite so little that noise would inflate them, and Mw with them. Each element is
# expected within this many times the moment that the amplitudes suggest, which still allows a dip of 4°.
_ELEMENT_SIGMA = 6.0
# Outside thrust zones shallow faults are seldom flat. In Global CMT their Mrt and Mrp, over the moment of the
# other elements, follow Student's t with about this scale and freedom.
_HIDDEN, _SHALLOW_KM, _HIDDEN_SCALE, _HIDDEN_FREEDOM = [2, 3], 40.0, 0.28, 3.0
# A giant earthquake breaks the whole seismogenic zone, down to 40 km or more. The data hardly resolve its
# depth, and no event of this size in the Global CMT catalogue has a shallower centroid.
_GIANT_MW, _GIANT_LEAST_DEPTH_KM = 8.5, 20.0
_LEAST_DEPTH_SIGMA_KM, _UNKNOWN_DEPTH_SIGMA_KM = 25.0, 50.0


@dataclass(frozen=True, slots=True)
class Trial:
    """A centroid, by its offset from the epicentre and its delay from the start of the rupture."""

    north_km: float
    east_km: float
    depth_km: float
    delay_s: float
    wait_s: float = 0.0
    """How much of that delay passes before the moment begins to grow."""


@dataclass(frozen=True, eq=False)
class Linearised:
    """The problem near a trial. Its parameters are the five elements, and steps north, east and in delay."""

    trial: Trial
    products: Array


class Problem:
    """Records are divided by what an average mechanism gives at their distance, and by their median."""

    def __init__(
        self,
        records: list[Record],
        origin: Origin,
        band: Band,
        modes: ModeCatalogue,
        travel_times: TravelTimes,
    ) -> None:
        self.records, self.origin, self.band = records, origin, band
        # An origin at the wrong depth has the wrong time, by as much as keeps its P waves on time.
        onsets_s = travel_times.time_s("P", 60.0, origin.depth_km) - travel_times.time_s("P", 60.0, DEPTHS_KM)
        self._onset_s = dict(zip(DEPTHS_KM, onsets_s.tolist(), strict=True))
        self.depths_km: tuple[float, ...] = DEPTHS_KM
        self._kernels = Kernels(modes, records, band, self.centroid(self.start))
        typical_m, windows = self._kernels.typical_m, self._kernels.windows
        apparent = np.array([rms(record.displacement_m) for record in records]) / typical_m
        self._unit = float(np.median(apparent))
        self.scale_m = typical_m * self._unit
        self._samples = np.diff(windows)[:, 0]
        self.data = np.zeros((len(records), windows.max()), np.float32)
        for row, record, scale_m in zip(self.data, records, self.scale_m, strict=True):
            row[record.window] = record.displacement_m / scale_m
        self._vertical = np.array([record.channel.is_vertical for record in records])
        self._element_sigma = np.full(ELEMENTS, _ELEMENT_SIGMA)
        self.floor = _FIRST_FLOOR
        self.votes = self._votes(np.ones(len(records), dtype=bool))

    @property
    def start(self) -> Trial:
        return Trial(0.0, 0.0, min(self.depths_km, key=lambda depth: abs(depth - self.origin.depth_km)), 0.0)

    def use_only(self, used: BoolArray) -> None:
        self.votes = self._votes(used)

    def expect_size(self, mw: float) -> None:
        """Rule out the depths that a rupture of this size cannot have its centroid at."""
        least_km = _GIANT_LEAST_DEPTH_KM if mw >= _GIANT_MW else 0.0
        self.depths_km = tuple(depth_km for depth_km in DEPTHS_KM if depth_km >= least_km)

    def expect_dip(self, trial: Trial) -> None:
        """Hold Mrt and Mrp of a shallow fault that is no thrust near their usual size, unless data insist."""
        elements = self.fit(trial).parameters[0]
        hidden, seen = np.linalg.norm(elements[_HIDDEN]), np.linalg.norm(np.delete(elements, _HIDDEN))
        if trial.depth_km < _SHALLOW_KM and elements[0] < seen / 2:
            variance = (_HIDDEN_FREEDOM * (_HIDDEN_SCALE * seen) ** 2 + hidden**2) / (_HIDDEN_FREEDOM + 2)
            self._element_sigma[_HIDDEN] = min(math.sqrt(variance), _ELEMENT_SIGMA)

    def settle_floor(self, fit: Fit) -> None:
        """Set the floor to what the better channels leave unexplained."""
        amplitude = self._usual_rms(np.sum(self.data**2, axis=1) / self._samples)
        self.floor = max(self._usual_rms(fit.squared_residuals[0]), _LEAST_FLOOR * amplitude)

    def centroid(self, trial: Trial) -> Centroid:
        """A rupture that starts at the origin has its delay for half duration (Duputel and others 2012)."""
        offset_deg = math.hypot(trial.north_km, trial.east_km) / KM_PER_DEG
        heading_deg = math.degrees(math.atan2(trial.east_km, trial.north_km))
        latitude, longitude = travel(self.origin.latitude, self.origin.longitude, offset_deg, heading_deg)
        shift_s = trial.delay_s + self._onset_s[trial.depth_km]
        half_s = max(trial.delay_s - trial.wait_s, _LEAST_HALF_DURATION_S)
        return Centroid(float(latitude), float(longitude), trial.depth_km, shift_s, half_s)

    def components_nm(self, fit: Fit) -> Array:
        return np.asarray(fit.parameters[:, :ELEMENTS] @ DEVIATORIC * self._unit * UNIT_NM)

    def tensor(self, fit: Fit) -> MomentTensor:
        return MomentTensor.from_components(self.components_nm(fit)[0])

    def synthetics(self, trial: Trial, fit: Fit) -> Samples:
        """In the units of `data`."""
        return self._kernels.synthetics(self.centroid(trial), fit.parameters[0, :ELEMENTS])

    def fit(self, trial: Trial) -> Fit:
        """The best tensor at this very centroid. The cost leaves out how likely the epicentral offset is."""
        fit = self._fit_elements(self._products(self._columns(trial)))
        return replace(fit, cost=fit.cost + self._depth_cost(trial.depth_km, 0.0))

    def costs(self, trials: Sequence[Trial]) -> Array:
        """The cost that `fit` would give each, but quicker."""
        fits = self._fit_elements(np.array([self._products(self._columns(trial)) for trial in trials]))
        return np.asarray(fits.cost[:, 0] + self._depth_cost(np.array([one.depth_km for one in trials]), 0.0))

    def linearise(self, trial: Trial) -> Linearised:
        columns = self._columns(trial)
        fit = self._fit_elements(self._products(columns))
        elements = fit.parameters[0].astype(np.float32)
        here = elements @ columns
        nudged = (
            (replace(trial, north_km=trial.north_km + _NUDGE_KM), _NUDGE_KM),
            (replace(trial, east_km=trial.east_km + _NUDGE_KM), _NUDGE_KM),
        )
        later = (elements @ self._columns(replace(trial, delay_s=trial.delay_s + _NUDGE_S)) - here) / _NUDGE_S
        slopes = [(self.synthetics(other, fit) - here) / step for other, step in nudged]
        return Linearised(trial, self._products(np.concatenate([columns, np.stack([*slopes, later], 1)], 1)))

    def fit_near(self, near: Linearised, votes: Array | None = None, jitter: Array | None = None) -> Fit:
        """The best tensor and step from a trial, for each row of `votes`.

        `jitter` moves the prior north, east, down, and in Mrt and Mrp by so many standard deviations, so that
        replicas scatter as far as the prior allows where the data say nothing.
        """
        votes = self.votes[None] if votes is None else votes
        jitter = np.zeros((1, 5)) if jitter is None else jitter
        sigma_km = self.offset_sigma_km(near.trial)
        mean = np.zeros((len(jitter), ELEMENTS + 3))
        mean[:, ELEMENTS:-1] = jitter[:, :2] * sigma_km - (near.trial.north_km, near.trial.east_km)
        held = self._element_sigma[_HIDDEN] < _ELEMENT_SIGMA
        mean[:, _HIDDEN] = jitter[:, 3:] * self._element_sigma[_HIDDEN] * held
        # The step in delay is only held within the reach of the linearisation.
        sigma = np.r_[self._element_sigma, sigma_km, sigma_km, self.band.shortest_s / 4]
        fit = robust_fit(near.products, votes, self.floor, sigma, mean)
        return replace(fit, cost=fit.cost + self._depth_cost(near.trial.depth_km, jitter[:, 2]))

    def offset_sigma_km(self, trial: Trial) -> float:
        """How far from the epicentre the centroid is expected, north or east."""
        rupture_km = _RUPTURE_SPEED_KM_S * max(trial.delay_s, 0.0) / math.sqrt(2)
        return math.hypot(_EPICENTRE_SIGMA_KM, self.origin.error_km / 2, rupture_km)

    def _usual_rms(self, mean_squares: Array) -> float:
        """Below Mw 7 most horizontals may hold only noise, and the verticals then say what is usual."""
        used = self.votes > 0
        usual, verticals = np.quantile(mean_squares[used], 0.4), mean_squares[used & self._vertical]
        enough = len(verticals) >= _LEAST_VERTICALS
        return math.sqrt(min(usual, np.quantile(verticals, 0.6)) if enough else usual)

    def _depth_cost(self, depth_km: Array | float, jitter: Array | float) -> Array:
        """Cauchy's distribution: its tails let the data overrule a hypocentre that is far off."""
        sigma_km = max(_LEAST_DEPTH_SIGMA_KM, (self.origin.depth_error_km or 0.0) / 2)
        sigma_km = _UNKNOWN_DEPTH_SIGMA_KM if self.origin.depth_fixed else sigma_km
        return np.asarray(np.log1p(((depth_km - self.origin.depth_km) / sigma_km - jitter) ** 2))

    def _columns(self, trial: Trial) -> Samples:
        return self._kernels.at(self.centroid(trial))

    def _products(self, columns: Samples) -> Array:
        products = np.empty((len(columns), columns.shape[1] + 1, columns.shape[1] + 1))
        mean_products(columns, self.data, self._kernels.windows, products)
        return products

    def _fit_elements(self, products: Array) -> Fit:
        return robust_fit(products, self.votes[None], self.floor, self._element_sigma, np.zeros(ELEMENTS))

    def _votes(self, used: BoolArray) -> Array:
        """A cluster has the votes of one station: one for the vertical, and one for each horizontal."""
        votes = np.zeros(len(self.records))
        for kind, components in ((used & self._vertical, 1), (used & ~self._vertical, 2)):
            channels = [self.records[index].channel for index in np.flatnonzero(kind)]
            votes[kind] = np.minimum(components * station_weights(channels), 1.0)
        return votes
