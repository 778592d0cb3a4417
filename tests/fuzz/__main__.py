"""Fuzzes each parser for some minutes of CPU time: python -m tests.fuzz [PARSER ...]"""

import sys
import time
from argparse import ArgumentParser
from itertools import count, takewhile

from tests.fuzz.fuzzing import PARSERS, functions_of, fuzz

_A_HANG_IN_SECONDS = 10


def main() -> int:
    options = ArgumentParser(description=__doc__)
    options.add_argument("parsers", nargs="*", metavar="PARSER", help=f"any of {', '.join(PARSERS)}")
    options.add_argument("--minutes", type=float, default=10)
    options.add_argument("--seed", type=int, default=0, help="the first seed; a fault names its own")
    given = options.parse_args()
    return max(_run(parser, given.minutes, given.seed) for parser in given.parsers or PARSERS)


def _run(parser: str, minutes: float, first_seed: int) -> bool:
    functions_of(parser)  # Importing is no fuzzing.
    start = time.process_time()
    seeds = takewhile(lambda _: time.process_time() - start < 60 * minutes, count(first_seed))
    found = fuzz(parser, seeds, _A_HANG_IN_SECONDS)
    print(*found.faults.values(), sep="\n")
    print(
        f"{parser}: in {(time.process_time() - start) / 60:.1f} CPU minutes, {found.read:,} inputs read, "
        f"{found.refused:,} refused and {found.failed:,} failed; the slowest took {found.slowest:.1f} s",
        flush=True,
    )
    return bool(found.failed)


sys.exit(main())
