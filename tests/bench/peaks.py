"""How often the error bars of peaks and probes cover the exact values, and how wide they are.

usage: peaks.py [JOBS OF EACH 2D KIND [3D JOBS [FIRST SEED]]]
"""

import statistics
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "system"))

from known_peaks import KINDS, hertz_point, known_job, readings
from solving import solved


def report(name: str, jobs: int, suspect: int, pairs: list[tuple[float, float]]) -> None:
    covered = sum(true <= bar < 1 for true, bar in pairs) / len(pairs)
    ratio = statistics.median(bar / max(true, 1e-12) for true, bar in pairs)
    print(
        f"| {name} | {jobs} | {suspect} | {len(pairs)} | {covered:.1%} | {ratio:.1f} |", flush=True
    )


def main(plane: int = 50, solid: int = 12, first: int = 500) -> None:
    print("| Kind | Jobs | Suspect | Values | Covered | Median ± over true error |")
    everything: list[tuple[float, float]] = []
    suspects = 0
    for kind in KINDS:
        count = solid if kind is hertz_point else plane
        pairs: list[tuple[float, float]] = []
        suspect = 0
        for seed in range(first, first + count):
            job, exact = known_job(kind, seed)
            result = solved(job)
            suspect += any(flag["severity"] == "suspect" for flag in result["flags"])
            pairs += [(true, bar) for _, true, bar in readings(result, exact)]
        report(kind.__name__, count, suspect, pairs)
        everything += pairs
        suspects += suspect
    report("all", plane * (len(KINDS) - 1) + solid, suspects, everything)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
