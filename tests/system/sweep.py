#!/usr/bin/python3
"""Solves seeded random jobs, looking for solver failures, stalls and violated bounds."""

import argparse
import collections
import copy
import itertools
import json
import re
import statistics
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from families import GROUPS, random_job
from random_jobs import swapped
from solving import solve

PATIENCE = 180  # seconds; a job takes a few


def attempt(job):
    try:
        return solve(job, "--threads", "1", patience=PATIENCE)
    except subprocess.TimeoutExpired:
        return {"error": {"code": "timeout", "message": f"no result in {PATIENCE} s"}}


def bracket(result):
    """Where a guaranteed result says that the true potential energy lies."""
    upper = result["energy"]["potential"]
    return upper - result["error"]["absolute"] ** 2 / 2, upper


def flags(result):
    return {flag["code"]: flag for flag in result["flags"]}


def result_faults(result):
    error = result["error"]
    if "code" in error:
        yield f"{error['code']}: {error['message']}"
        return
    if result["stopped_by"] not in ("target", "single_solve", "max_elements"):
        yield f"stopped by {result['stopped_by']}: {result['warnings'][0]}"
    errors = [step["error"] for step in result["steps"]]
    if result["target_met"] is False and error["relative"] > 0.9 * errors[0]:
        yield "stalled: the target is missed, and finer meshes gained less than a tenth"
    for before, after in itertools.pairwise(errors):
        if after > 5 * max(before, result["target_accuracy"]):
            yield f"a new mesh lost ground: the error rose from {before:.2%} to {after:.2%}"
            break
    if {"penetration", "not_equilibrated"} & set(error["caveats"]):
        yield f"the fields are not admissible: {error['caveats']}"
    if "penetration" in flags(result):
        yield flags(result)["penetration"]["message"]
    if error["iteration"] > error["relative"] * (1 + 1e-6) + 1e-7:
        yield "the iteration indicator exceeds the error"
    if "unresolved_peak" not in flags(result):
        yield from (check["message"] for check in result["checks"] if not check["passed"])


def disagreement(results):
    """All brackets hold the one true energy. One that sides of unlike meshes make an estimate is
    given its width again at each end."""
    brackets = []
    for result in filter(is_comparable, results):
        low, high = bracket(result)
        slack = 0 if result["error"]["guaranteed"] else high - low
        brackets.append((low - slack, high + slack))
    lows, highs = zip(*brackets, strict=True)
    if max(lows) > min(highs) + 1e-9 * results[0]["energy"]["strain"]:
        yield f"the bound is violated: the brackets {brackets} share no value"


def is_comparable(result):
    return "code" not in result["error"] and set(result["error"]["caveats"]) <= {
        "non_matching_meshes"
    }


def stiffened(job, share):
    job = copy.deepcopy(job)
    for material in job["materials"].values():
        material["E"] *= 1 + share
    return job


class Verdict(NamedTuple):
    result: dict
    faults: list
    width: float | None = None  # of a guaranteed, cross-checked bracket, over the strain energy


def examine(group, seed, planted=0):
    """A job with a bracket is solved again as its twin, with the sides swapped, and on its first mesh
    at both degrees. `planted` is a fault: the first solve is that much too stiff."""
    job = random_job(group, seed)
    result = attempt(stiffened(job, planted))
    faults = list(result_faults(result))
    if not is_comparable(result):
        return Verdict(result, faults)
    single = {key: job[key] for key in job.keys() - {"target_accuracy", "checks"}}
    others = [attempt(single | {"mesh": {"degree": degree}}) for degree in (1, 2)]
    others.append(attempt(swapped(random_job(group, seed, twin=True))))
    for name, other in zip(("degree 1", "degree 2", "twin"), others, strict=True):
        faults += [f"{name}: {fault}" for fault in result_faults(other)]
    faults += disagreement([result, *others])
    if not result["error"]["guaranteed"] or not any(o["error"].get("guaranteed") for o in others):
        return Verdict(result, faults)
    low, high = bracket(result)
    return Verdict(result, faults, (high - low) / result["energy"]["strain"])


def sweep(group, seeds, options):
    """Prints a line for each job and one of totals. Returns the number that failed."""
    tally = collections.Counter()
    widths = []
    with ThreadPoolExecutor(options.processes) as pool:
        verdicts = pool.map(lambda seed: examine(group, seed, options.plant), seeds)
        for seed, (result, faults, width) in zip(seeds, verdicts, strict=True):
            job = random_job(group, seed)
            steps = [
                f"{s['elements']}:{s['error'] / job['target_accuracy']:.2f}/{s['iterations']}"
                for s in result.get("steps", [])
            ]
            head = f"{'FAIL' if faults else 'ok':4} {group} {job['name']}"
            print(head, f"({result.get('seconds', 0):.1f} s)", *steps, *faults, flush=True)
            tally.update(failed=bool(faults), met=bool(result.get("target_met")))
            widths += [] if width is None else [width]
    print(
        f"{group}: {len(seeds)} jobs, {tally['met']} met their target, {tally['failed']} failed;",
        f"{len(widths)} guaranteed brackets were cross-checked",
    )
    if widths:
        median, widest = statistics.median(widths), max(widths)
        print(f"{group}: their median is {median:.3%} of the strain energy, at most {widest:.3%}")
    return tally["failed"]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--group", choices=GROUPS, action="append", help="by default all")
    parser.add_argument("--first", type=int, default=0, help="seed")
    parser.add_argument("--count", type=int, help="of jobs in each group")
    parser.add_argument("--only", default="", help="a pattern for the families' names")
    parser.add_argument("--processes", type=int, default=2)
    parser.add_argument("--plant", type=float, default=0, help="a fault: this share more stiffness")
    parser.add_argument("--print", choices=("job", "twin"), help="print the first and stop")
    options = parser.parse_args()
    failed = 0
    for group in options.group or GROUPS:
        if options.print:
            print(json.dumps(random_job(group, options.first, options.print == "twin"), indent=1))
            return 0
        seeds = range(options.first, options.first + (options.count or GROUPS[group].count))
        chosen = [s for s in seeds if re.search(options.only, random_job(group, s)["name"])]
        failed += sweep(group, chosen, options)
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
