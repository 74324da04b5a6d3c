#!/usr/bin/python3
"""Measures the solver's speed and memory, and prints the tables of docs/speed.md.

    tests/bench/speed.py [--older BUILD] [PART...]

At degree 2: calculix, factorisation, bodies, large.
The same, beside an older build's folder: bound, press_fit, pin_in_lug, sheets.
At degree 1: peer, adaptive, threads, scaling, size.

With no part it runs them all, in about 40 minutes. It exits with 1 if a target is missed. It needs
Debian's calculix-ccx, python3-gmsh, python3-getfem and time. Run it on an idle machine.
"""

import argparse
import json
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import quadratic
from running import HERE, ONE_THREAD, Row, best_of, harness, measure, phases, solve
from uniform import PROBLEMS, Job, adaptive_job, uniform_job

BAR = PROBLEMS["long-bar"]


def peer() -> Iterator[Row]:
    yield (
        [
            "Problem",
            "GetFEM",
            "Abut: solve",
            "Abut: bound",
            "Solve, times faster",
            "Solve and bound",
            "GetFEM, MB",
            "Abut, MB",
            "Energies differ by",
        ],
        True,
    )
    for name, n, targets in (
        ("long-bar", 256, (20, 8)),
        ("long-bar", 512, (20, 8)),
        ("cube-friction", 30, (10, 5)),
    ):
        run = measure([sys.executable, HERE / "peer.py", name, str(n)], **ONE_THREAD)
        theirs, their_megabytes = json.loads(run.output.splitlines()[-1]), run.megabytes
        ours = solve(uniform_job(PROBLEMS[name], n))
        seconds = phases(ours)
        ratios = [
            theirs["seconds"] / (seconds["solve"] + bound) for bound in (0, seconds["estimate"])
        ]
        difference = abs(ours["energy"]["strain"] / theirs["energy"] - 1)
        cells = [f"`{name}`, {ours['mesh']['elements']:,} elements"]
        cells += [
            f"{value:.3g} s" for value in (theirs["seconds"], seconds["solve"], seconds["estimate"])
        ]
        cells += [
            f"{ratio:.1f} (target {target})" for ratio, target in zip(ratios, targets, strict=True)
        ]
        cells += [f"{their_megabytes:.0f}", f"{ours['megabytes']:.0f}", f"{difference:.1e}"]
        fast = all(ratio >= target for ratio, target in zip(ratios, targets, strict=True))
        # The two treat contact differently, nodal against mortar, so they agree only within the error.
        agree = difference < ours["error"]["relative"] ** 2
        yield cells, fast and agree and (n == 256 or ours["megabytes"] < their_megabytes)


def through_the_daemon(job: Job) -> float:
    """The median seconds from POST to result on an idle daemon."""
    times = []
    with tempfile.TemporaryDirectory() as folder:
        daemon = harness.Daemon(folder).start()
        try:
            for _ in range(7):
                time.sleep(1)  # the next worker is loading
                started = time.perf_counter()
                path = daemon.post("/v1/jobs", job).headers["Location"]
                daemon.get(f"{path}?wait=60")
                if not daemon.get(f"{path}/result").json["target_met"]:
                    sys.exit("the job missed its target")
                times.append(time.perf_counter() - started)
        finally:
            daemon.stop()
    return statistics.median(times)


def adaptive() -> Iterator[Row]:
    yield ["Adaptive job", "Steps", "Last mesh", "Whole job", "Over its last step"], True
    for name, degree, target in (
        ("long-bar", 1, 1e-3),
        ("long-bar", 2, 3e-5),
        ("cube-friction", 1, 0.025),
    ):
        result = solve(adaptive_job(PROBLEMS[name], degree, target))
        ratio = result["seconds"] / phases(result)["total"]
        cells = [
            f"`{name}`, degree {degree}, {100 * target:g}%",
            str(len(result["steps"])),
            f"{result['mesh']['elements']:,}",
        ]
        yield (
            [*cells, f"{result['seconds']:.3g} s", f"{ratio:.2f} (target 2.5)"],
            result["target_met"] and ratio <= 2.5,
        )
    seconds = through_the_daemon(adaptive_job(BAR, 2, 1e-3))
    yield (
        [
            "`long-bar`, degree 2, 0.1%, from POST to result",
            "",
            "",
            f"{seconds:.3f} s (target 0.3)",
            "",
        ],
        seconds < 0.3,
    )


def threads() -> Iterator[Row]:
    yield ["Job", "One thread", "Two", "Times faster"], True
    for name, n in (("long-bar", 512), ("cube-friction", 30)):
        job = uniform_job(PROBLEMS[name], n)
        one, two = (best_of(2, job, count)["seconds"] for count in (1, 2))
        yield (
            [f"`{name}`, n = {n}", f"{one:.3g} s", f"{two:.3g} s", f"{one / two:.2f} (target 1.5)"],
            one / two >= 1.5,
        )


def scaling() -> Iterator[Row]:
    names = ("read", "mesh", "solve", "estimate", "output")
    yield ["Ten times the elements", *names], True
    for name, sizes in (("long-bar", (200, 632)), ("cube-friction", (13, 28))):
        small, large = (
            best_of(3 if n == sizes[0] else 2, uniform_job(PROBLEMS[name], n)) for n in sizes
        )
        # Reading is what the process spends outside the job: loading the libraries, and parsing.
        before, after = (
            phases(each) | {"read": each["wall"] - each["seconds"]} for each in (small, large)
        )
        growth = {phase: after[phase] / before[phase] for phase in names}
        cells = [
            f"`{name}`, n = {sizes[0]} to {sizes[1]}",
            *(f"{growth[phase]:.1f}" for phase in names),
        ]
        yield cells, all(growth[phase] <= 13 for phase in names if phase != "solve")


def size() -> Iterator[Row]:
    yield ["Job, two threads", "Unknowns", "In contact", "Solve", "Bound", "Peak memory"], True
    for name, n, layers, most in (("long-bar", 1000, 0, 8), ("cube-friction", 70, 19, 16)):
        problem = PROBLEMS[name]
        result = solve(uniform_job(problem, n, layers), 2)
        gigabytes = result["megabytes"] / 1024
        cells = [
            f"`{name}`",
            f"{result['mesh']['dofs']:,}",
            f"{problem.dim * (n + 1) ** (problem.dim - 1):,}",
        ]
        cells += [f"{phases(result)[phase]:.3g} s" for phase in ("solve", "estimate")]
        yield [*cells, f"{gigabytes:.1f} GB (target {most})"], gigabytes <= most


def main() -> int:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("--older", type=Path, metavar="BUILD")
    parser.add_argument("parts", nargs="*", metavar="PART")
    options = parser.parse_args()
    default_element = (
        quadratic.calculix,
        quadratic.factorisation,
        quadratic.bodies,
        quadratic.large,
    )
    parts: dict[str, Callable[[], Iterator[Row]]] = {
        part.__name__: part for part in (*default_element, peer, adaptive, threads, scaling, size)
    }
    if options.older:
        for part in (quadratic.bound, quadratic.press_fit, quadratic.pin_in_lug, quadratic.sheets):
            parts[part.__name__] = partial(part, options.older.resolve())
    if not set(options.parts) <= set(parts):
        parser.error("no such part, or it needs --older")
    missed = 0
    for name in options.parts or parts:
        for number, (cells, met) in enumerate(parts[name]()):
            print("| " + " | ".join(cells) + " |" + ("" if met else " MISSED"), flush=True)
            if number == 0:
                print("|---" * len(cells) + "|")
            missed += not met
        print()
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
