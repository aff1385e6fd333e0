"""Print each figure of speed and memory beside its goal. It needs Linux, Mosquitto and an idle machine.

python -m benchmarks.speed [PART...]

The part `load` plays an earthquake in real time, for 40 minutes, unless --speed or --minutes shorten it.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the tocsin command does

import argparse
import subprocess
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

from benchmarks.cases import DATA
from benchmarks.speed import load, packets, start
from benchmarks.speed.report import machine

_MINUTES = 37  # by when the last W-phase round is over
_NEED_RECORDED_DATA = ("replay", "association")
_ELSEWHERE = {
    "W-phase inversion": "python -m benchmarks.wphase",
    "Calibration of station magnitudes": "python -m benchmarks.magnitudes",
    "Tsunami travel-time map": "python -m benchmarks.tsunami_travel",
}


def _association() -> Iterable[object]:
    command = [sys.executable, "-m", "benchmarks.association", "catalogue", "speed"]
    lines = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()
    return [f"  {line}" for line in lines]


def main() -> None:
    parts: dict[str, Callable[[], Iterable[object]]] = {
        "packets": packets.measure,
        "load": lambda: load.measure(arguments.out, arguments.speed, 60 * arguments.minutes),
        "association": _association,
        "replay": lambda: start.measure_replay(arguments.out),
        "start": lambda: start.measure(arguments.out),
    }
    parser = argparse.ArgumentParser(prog="python -m benchmarks.speed", description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(parts)}; without any, all")
    parser.add_argument("--speed", type=float, default=1, help="of the earthquake, over real time")
    parser.add_argument("--minutes", type=float, default=_MINUTES, help=f"of shaking, up to {_MINUTES}")
    parser.add_argument("--out", type=Path, default=Path("out/speed"), help="for 750 MB of simulated records")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"there is no part {', '.join(sorted(unknown))}")
    if arguments.speed <= 0 or not 0 <= arguments.minutes <= _MINUTES:
        parser.error(f"the speed must be above 0, and the minutes from 0 to {_MINUTES}")
    print(machine())
    for name in arguments.parts or parts:
        print(f"\n{name}", flush=True)
        if name in _NEED_RECORDED_DATA and not DATA.is_dir():
            print(f"  not run: the recorded data are not in {DATA}")
            continue
        for figure in parts[name]():
            print(figure, flush=True)
    if not arguments.parts:
        print("\nOther timings", *(f"  {name}: {command}" for name, command in _ELSEWHERE.items()), sep="\n")


if __name__ == "__main__":
    main()
