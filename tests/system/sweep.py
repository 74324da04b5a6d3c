#!/usr/bin/python3
"""Solves seeded random jobs, looking for solver failures and violated bounds.

tests/system/sweep.py [--dim 2|3] [--degree 1|2] [--first SEED] [--count N] [--print]
"""

import argparse
import collections
import json
import math
import sys
from concurrent.futures import ThreadPoolExecutor

from random_jobs import random_job
from solving import solve


def bracket(result):
    """Where a guaranteed result says that the true potential energy lies."""
    upper = result["energy"]["potential"]
    return upper - result["error"]["absolute"] ** 2 / 2, upper


def stalled(result):
    """Every mesh was made and solved, but a singularity keeps the error from falling: a corner that digs
    in under high friction, or a sharp tip in a notch. The result says so, and is counted, not failed."""
    return result.get("stopped_by") == "stagnation" and "no longer lowers" in result["warnings"][0]


def result_faults(result):
    error = result["error"]
    if "code" in error:
        yield f"{error['code']}: {error['message']}"
        return
    if result["stopped_by"] not in ("target", "single_solve", "max_elements") and not stalled(
        result
    ):
        yield f"stopped by {result['stopped_by']}: {result['warnings'][0]}"
    if {"penetration", "not_equilibrated"} & set(error["caveats"]):
        yield f"the fields are not admissible: {error['caveats']}"
    if error["iteration"] > error["relative"] * (1 + 1e-6) + 1e-7:
        yield "the iteration indicator exceeds the error"


def examine(job):
    """Returns the result, its faults, and whether a bound was put to the test.

    A guaranteed job is solved again on its first mesh, at both degrees. All the brackets hold the one
    true energy, so they must overlap.
    """
    result = solve(job)
    faults = list(result_faults(result))
    if faults or not result["error"]["guaranteed"]:
        return result, faults, False
    single = {key: value for key, value in job.items() if key != "target_accuracy"}
    others = [solve(single | {"mesh": {"degree": degree}}) for degree in (1, 2)]
    faults = [fault for other in others for fault in result_faults(other)]
    brackets = [bracket(each) for each in [result, *others] if each["error"].get("guaranteed")]
    lowest = max(low for low, _ in brackets)
    highest = min(high for _, high in brackets)
    if lowest > highest + 1e-9 * result["energy"]["strain"]:
        faults.append(f"the bound is violated: the brackets {brackets} share no value")
    return result, faults, len(brackets) > 1


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dim", type=int, choices=(2, 3), default=2)
    parser.add_argument("--degree", type=int, choices=(1, 2), default=2)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--count", type=int, default=500)
    parser.add_argument("--processes", type=int, default=2)
    parser.add_argument("--print", action="store_true", help="print the first job and stop")
    options = parser.parse_args()
    seeds = range(options.first, options.first + options.count)
    jobs = [random_job(seed, options.dim, options.degree) for seed in seeds]
    if options.print:
        print(json.dumps(jobs[0], indent=1))
        return 0
    tally = collections.Counter()
    with ThreadPoolExecutor(options.processes) as pool:
        for job, (result, faults, tested) in zip(jobs, pool.map(examine, jobs), strict=True):
            steps = [
                f"{s['elements']}:{s['error'] / job['target_accuracy']:.2f}/{s['iterations']}"
                for s in result.get("steps", [])
            ]
            print(
                f"{'FAIL' if faults else 'ok':4} {job['name']} ({result.get('seconds', math.nan):.1f} s)",
                *steps,
                *faults,
                flush=True,
            )
            tally.update(failed=bool(faults), bounds=tested, stalled=stalled(result))
            tally.update(met=bool(result.get("target_met")))
    print(f"{tally['met']} met their target, and {tally['stalled']} stalled on a singularity")
    print(f"{tally['bounds']} guaranteed bounds were cross-checked")
    print(f"{len(jobs) - tally['failed']} passed, {tally['failed']} failed")
    return int(tally["failed"] > 0)


if __name__ == "__main__":
    sys.exit(main())
