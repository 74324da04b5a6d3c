#!/usr/bin/python3
"""Does a job end within a tenth past limits.max_seconds, plus a second? Each job here would need far
longer. Times are the whole process's, on one thread.

usage: tests/bench/limits.py [SECONDS...]    (2, 10 and 40 by default)
"""

import sys

from assemblies import dragged_plate, three_sheets
from running import solve
from uniform import Job

PLANE: Job = {
    "model": "plane_strain",
    "materials": {"steel": {"E": 210000, "nu": 0.3}},
    "bodies": [
        {
            "name": "a",
            "material": "steel",
            "geometry": {"rectangle": {"min": [0, 0], "max": [4, 1]}},
        }
    ],
    "supports": [{"on": "a.left", "displacement": {"x": 0, "y": 0}}],
    "loads": [{"on": "a.top", "pressure": 1}],
}

JOBS: dict[str, Job] = {
    "plane, adapted": PLANE | {"target_accuracy": 1e-5, "mesh": {"degree": 1}},
    "plate, adapted": dragged_plate(20, 40, 0.5) | {"target_accuracy": 1e-3},
    "plate, too fine a size": dragged_plate(20, 1.5, 0.5),
    "sheets, bisected": three_sheets()
    | {"target_accuracy": 1e-3, "mesh": {"size": 30}, "method": {"adaptation": "bisect"}},
}


def main() -> int:
    print("| Job | Limit | Took | Steps | Elements | Error | Stopped by | Kept |")
    print("|---|---|---|---|---|---|---|---|")
    all_kept = True
    for limit in [float(text) for text in sys.argv[1:]] or [2, 10, 40]:
        for name, job in JOBS.items():
            result = solve(job | {"limits": {"max_seconds": limit}})
            kept = result["wall"] <= 1.1 * limit + 1
            all_kept &= kept
            print(
                f"| {name} | {limit:g} s | {result['wall']:.1f} s | {len(result['steps'])} "
                f"| {result['mesh']['elements']:,} | {result['error']['relative']:.2%} "
                f"| {result['stopped_by']} | {'yes' if kept else 'NO'} |",
                flush=True,
            )
    return 0 if all_kept else 1


if __name__ == "__main__":
    sys.exit(main())
