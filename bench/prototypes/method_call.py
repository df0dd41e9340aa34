"""prototype_send.jmf with a plain method call."""

import time


class Doubling:
    def __init__(self, offset: int) -> None:
        self.offset: int = offset

    def apply(self, n: int) -> int:
        return n * 2 + 1


def run() -> int:
    steps: list[Doubling] = [Doubling(i) for i in range(1000)]
    checksum: int = 0
    for sweep in range(10000):
        for step in steps:
            checksum += step.apply(sweep)
    return checksum


def main() -> None:
    for _ in range(5):
        start: int = time.perf_counter_ns()
        checksum: int = run()
        print(checksum, time.perf_counter_ns() - start)


if __name__ == "__main__":
    main()
