"""The messages of an exercise as they come, and at its end the result beside the truth."""

import asyncio
import json
from collections.abc import Iterable
from typing import Any

from rich.console import Console
from rich.table import Table

from tocsin.daemon.publish.message import TOPIC_ROOT, Message
from tocsin.daemon.terminal.messages import render
from tocsin.processors.earth.geography import between_km
from tocsin.processors.engine.event import Event
from tocsin.processors.simulation.earthquake import Earthquake
from tocsin.processors.tensor.algebra import MomentTensor, kagan_angle_deg
from tocsin.processors.times import format_time, parse_time

Json = dict[str, Any]


class Commentary:
    def __init__(self, truth: Earthquake, console: Console) -> None:
        self._truth, self._console = truth, console
        self._first: dict[str, Json] = {}
        self._last: dict[str, Json] = {}
        self._threats: dict[str, Json] = {}
        self._shown: dict[str, object] = {}

    def hear(self, message: Message) -> None:
        """Shows a message unless it says much the same as the last one on its topic."""
        if not message.payload:
            return
        payload = json.loads(message.payload)
        if message.topic.startswith(f"{TOPIC_ROOT}/events/"):
            self._first.setdefault(payload["id"], payload)
            self._last[payload["id"]] = payload
            size = payload["magnitude"] or {"type": None, "value": 0}
            gist: object = payload["status"], size["type"], round(size["value"], 1), len(payload["tensors"])
        else:
            if payload["threat"]:
                self._threats.setdefault(payload["event_id"], payload)
            gist = payload["level"], bool(payload["zones"]), bool(payload["uplift"])
        if self._shown.get(message.topic) != gist:
            self._shown[message.topic] = gist
            self._console.print(render(message))

    async def until_heard(self, events: Iterable[Event]) -> None:
        for event in events:
            while self._last.get(event.id, {}).get("revision", 0) < event.revision:  # noqa: ASYNC110
                await asyncio.sleep(0.05)

    def conclude(self) -> None:
        standing = [event for event in self._last.values() if event["status"] == "active"]
        if not standing:
            self._console.print("The earthquake was not found.", style="bold red")
            return
        event = max(standing, key=lambda event: event["magnitude"]["value"] if event["magnitude"] else 0)
        table = Table("", "Truth", "Tocsin", "Error", title="The result, on simulated data")
        for row in (*self._hypocentre(event["origin"]), *self._source(event)):
            table.add_row(*row)
        table.add_section()
        for what, payload in (
            ("First report", self._first[event["id"]]),
            ("First threat", self._threats.get(event["id"])),
        ):
            delay = (
                f"{(parse_time(payload['issued']) - self._truth.time) / 60:.1f} min" if payload else "none"
            )
            table.add_row(what, "", delay)
        table.add_row("Other events", "0", str(len(standing) - 1))
        self._console.print("", table)

    def _hypocentre(self, origin: Json) -> list[tuple[str, ...]]:
        truth = self._truth
        off_km = between_km(truth.latitude, truth.longitude, origin["latitude"], origin["longitude"])
        late_s = parse_time(origin["time"]) - truth.time
        fixed = " (fixed)" if origin["depth_fixed"] else ""
        return [
            ("Origin time", format_time(truth.time)[11:21], origin["time"][11:21], f"{late_s:+.1f} s"),
            (
                "Epicentre",
                f"{truth.latitude:.2f} {truth.longitude:.2f}",
                f"{origin['latitude']:.2f} {origin['longitude']:.2f}",
                f"{off_km:.0f} km",
            ),
            (
                "Depth",
                f"{truth.depth_km:.0f} km",
                f"{origin['depth_km']:.0f} km{fixed}",
                f"{origin['depth_km'] - truth.depth_km:+.0f} km",
            ),
        ]

    def _source(self, event: Json) -> list[tuple[str, ...]]:
        truth, rows = self._truth.tensor, []
        if size := event["magnitude"]:
            found = f"{size['type']} {size['value']:.2f} ± {size['sigma']:.2f}"
            rows.append(("Magnitude", f"Mw {truth.mw:.2f}", found, f"{size['value'] - truth.mw:+.2f}"))
        for solution in event["tensors"]:
            tensor = MomentTensor(**solution["tensor_nm"])
            what = f"Fault, by {'W phase' if solution['method'] == 'wphase' else 'mantle waves'}"
            found = f"{_fault(tensor)}, quality {solution['quality']}"
            rows.append((what, _fault(truth), found, f"{kagan_angle_deg(tensor, truth):.0f}°"))
        return list(rows)


def _fault(tensor: MomentTensor) -> str:
    plane = tensor.planes[0]
    return f"{round(plane.strike_deg) % 360}/{plane.dip_deg:.0f}/{plane.rake_deg:.0f}"
