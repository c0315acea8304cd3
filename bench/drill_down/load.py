"""Drives servers with wrk, in turns."""

import json
import os
import random
import signal
import subprocess
import time
from collections.abc import Mapping
from pathlib import Path
from statistics import median
from typing import NamedTuple

from bench.drill_down.servers import Request

CONNECTIONS = 8
_SHORTEST_TURN = 4 * CONNECTIONS
# Long enough for pools to fill, and for Node to compile what it runs often.
_WARM_UP_SECONDS = 3
_SELDOM = 6
_SCRIPT = Path(__file__).with_name("post.lua")


class Figures(NamedTuple):
    rate: float
    p50_ms: float
    p99_ms: float
    requests: float


class Load:
    """One request, sent over and over in turns.

    A turn is a number of requests, timed to the last answer. One that ended by the clock would
    leave some under way, uncounted and in the way of the next server.
    """

    def __init__(self, request: Request) -> None:
        sample = request.send()
        if sample.status_code != 200 or "errors" in sample.json():
            raise SystemExit(f"{request.url} answered {sample.text[:500]}")
        self._request = request
        self._length = len(sample.content)
        self._rate = 0.0

    def warm_up(self, seconds: float) -> None:
        until = time.monotonic() + seconds
        while time.monotonic() < until:
            self.turn(1)

    def turn(self, seconds: float) -> Figures:
        """About that long, going by the last turn."""
        return self.send(max(_SHORTEST_TURN, round(self._rate * seconds)))

    def send(self, count: int) -> Figures:
        env = {
            "BODY": json.dumps(self._request.body),
            "TOKEN": self._request.token,
            "COUNT": str(count),
            "SHORTEST": str(self._length),
            "FIRST_NUMBER": str(time.time_ns() // 10_000),
        }
        command = ["wrk", "-t1", f"-c{CONNECTIONS}", "-d20m", "--timeout", "60s"]
        command += ["-s", str(_SCRIPT), self._request.url]
        with subprocess.Popen(
            command, env=os.environ | env, stdout=subprocess.PIPE, text=True
        ) as wrk:
            assert wrk.stdout is not None
            bad = next((int(line) for line in wrk.stdout if line.strip().isdigit()), None)
            wrk.send_signal(signal.SIGINT)
            report = wrk.stdout.readlines()
        run = json.loads(report[-1]) if bad == 0 else {}
        if run.get("errors") != 0 or run["requests"] != count:
            raise SystemExit(f"{self._request.url} failed under load: {bad} bad answers, {run}")
        self._rate = count / run["seconds"]
        return Figures(self._rate, run["p50"] / 1000, run["p99"] / 1000, count)


class Rounds(list[dict[str, Figures]]):
    """The figures of each round, by the name of who took a turn in it."""

    def median(self, name: str) -> Figures:
        turns = [each[name] for each in self if name in each]
        return Figures(*map(median, zip(*turns, strict=True)))

    def ratios(self, name: str, other: str) -> list[float]:
        """Of their rates, round by round: the machine's speed drifts, but little in one round."""
        return sorted(each[name].rate / each[other].rate for each in self if other in each)


def in_turns(
    requests: Mapping[str, Request],
    rounds: int,
    seconds: float,
    *,
    seldom: str | None = None,
    warm_up: float = _WARM_UP_SECONDS,
) -> Rounds:
    """The order is drawn anew for each round. `seldom` is too slow to take part in every one."""
    loads = {name: Load(request) for name, request in requests.items()}
    for load in loads.values():
        load.warm_up(warm_up)
    draw, results = random.Random(0), Rounds()
    for number in range(rounds):
        names = [name for name in loads if name != seldom or number % _SELDOM == 0]
        draw.shuffle(names)
        results.append({name: loads[name].turn(seconds) for name in names})
    return results
