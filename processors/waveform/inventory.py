"""All known channels, and the sites at which they stand."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from scipy.spatial import KDTree

from tocsin.processors.earth.geography import EARTH_RADIUS_KM, unit_vectors
from tocsin.processors.waveform.channel import Channel

# Sensors closer than this share their noise and their mishaps, so they are one witness.
SAME_SITE_KM = 0.5


@dataclass(frozen=True, slots=True)
class Site:
    """A place with one or more sensors, under one or more network codes. Its id is one of their NET.STA."""

    id: str
    latitude: float
    longitude: float
    elevation_m: float


class Inventory:
    def __init__(self, channels: Iterable[Channel]) -> None:
        epochs: dict[str, list[Channel]] = defaultdict(list)
        for channel in sorted(channels, key=lambda channel: (channel.id, channel.start)):
            epochs[channel.id].append(channel)
        self._newest_first = {name: group[::-1] for name, group in epochs.items()}
        self._site_of = _group_into_sites(list(self))

    def __iter__(self) -> Iterator[Channel]:
        """Every epoch of every channel, in order of id and time."""
        return (channel for epochs in self._newest_first.values() for channel in reversed(epochs))

    def __len__(self) -> int:
        return len(self._newest_first)

    def find(self, channel_id: str, time: float) -> Channel | None:
        """The epoch in force at a time. Of two that overlap, the one that began later."""
        for channel in self._newest_first.get(channel_id, ()):
            if channel.start <= time < channel.end:
                return channel
        return None

    @property
    def sites(self) -> tuple[Site, ...]:
        return tuple(dict.fromkeys(self._site_of.values()))

    def site_of(self, channel: Channel) -> Site:
        """The site of a channel of this inventory."""
        return self._site_of[channel.station_id]


def _group_into_sites(channels: list[Channel]) -> dict[str, Site]:
    """Each station joins the first site, in order of id, that lies within reach of its latest position."""
    latest = {channel.station_id: channel for channel in sorted(channels, key=lambda channel: channel.start)}
    stations = [latest[station_id] for station_id in sorted(latest)]
    if not stations:
        return {}
    points = unit_vectors([one.latitude for one in stations], [one.longitude for one in stations])
    tree = KDTree(points)
    neighbours = tree.query_ball_tree(tree, SAME_SITE_KM / EARTH_RADIUS_KM)
    site_of: dict[str, Site] = {}
    for station, near in zip(stations, neighbours, strict=True):
        if station.station_id not in site_of:
            site = Site(station.station_id, station.latitude, station.longitude, station.elevation_m)
            for index in near:
                site_of.setdefault(stations[index].station_id, site)
    return site_of
