"""Raises meters and counts the writes, through a hook or by hand as the argument says. The checksum is the count."""

import sys
import time

writes: int = 0


class Meter:
    def __init__(self) -> None:
        self.level: int = 0


class CountedMeter(Meter):
    def __setattr__(self, slot: str, value: object) -> None:
        global writes
        writes += 1
        object.__setattr__(self, slot, value)


def through_hook(meters: list[Meter]) -> None:
    for meter in meters:
        meter.level += 1


def by_hand(meters: list[Meter]) -> None:
    global writes
    for meter in meters:
        writes += 1
        meter.level += 1


def main(hooked: bool) -> None:
    global writes
    meters: list[Meter] = [CountedMeter() if hooked else Meter() for _ in range(500)]
    for _round in range(5):
        writes = 0
        start: int = time.perf_counter_ns()
        for _sweep in range(1000):
            (through_hook if hooked else by_hand)(meters)
        print(writes, time.perf_counter_ns() - start)


if __name__ == "__main__":
    main(sys.argv[1] == "hook")
