"""The parts of speed.py that use the default element. Ratios on one core are of processor time."""

import json
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from assemblies import deck_and_job, dragged_plate, three_sheets, two_squares
from running import HERE, ONE_THREAD, Row, best_of, harness, measure, phases, solve
from uniform import Job

EXAMPLES = HERE.parents[1] / "docs" / "examples"


def calculix() -> Iterator[Row]:
    yield ["Deck", "Unknowns", "CalculiX", "Abut", "Times faster", "Forces differ by"], True
    for name, size, target in (("fit", 2.5, 10), ("lug", 1.5, 40)):
        deck, job = deck_and_job(name, size)
        with tempfile.TemporaryDirectory() as folder:
            (Path(folder) / "model.inp").write_text(deck)
            theirs = measure(["ccx", "model"], folder, **ONE_THREAD).processor
            force = float((Path(folder) / "model.dat").read_text().split()[-3])
        ours = best_of(3, job | {"files": {"model.inp": {"text": deck}}})
        ratio = theirs / ours["processor"]
        difference = abs(ours["supports"][0]["force"][0] / force - 1)
        cells = [f"`{name}`, {size} mm", f"{ours['mesh']['dofs']:,}", f"{theirs:.3g} s"]
        cells += [f"{ours['processor']:.3g} s", f"{ratio:.1f} (target {target})"]
        yield [*cells, f"{difference:.2%} (target 1%)"], ratio >= target and difference <= 0.01


def factorisation() -> Iterator[Row]:
    titles = ["Drag", "Unknowns", "In contact", "Factorisation", "Solve", "Ratio"]
    yield [*titles, "Memory, over the factor's"], True
    subprocess.run(
        ["make", "-s", "-C", harness.BUILD, "factor_bench"], check=True, stdout=subprocess.DEVNULL
    )
    for drag in (0, 0.5):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "job.json"
            path.write_text(json.dumps(dragged_plate(2.8, 2.7, drag)))
            cost = json.loads(measure([harness.BUILD / "factor_bench", path]).output)
        ratio, memory = cost["solve"] / cost["factor"], cost["solve_bytes"] / cost["factor_bytes"]
        cells = [f"{drag:.0%}", *(f"{cost[key]:,}" for key in ("unknowns", "in_contact"))]
        cells += [f"{cost[key]:.3g} s" for key in ("factor", "solve")]
        cells += [f"{ratio:.1f} (target 5)", f"{memory:.1f} (target 2)"]
        yield cells, ratio <= 5 and memory <= 2


def bound(older: Path) -> Iterator[Row]:
    yield (
        ["Bound, for each tetrahedron", "Older", "Now", "Times faster", "Error, now over older"],
        True,
    )
    job = dragged_plate(60, 13, 0.1)
    results = [best_of(3, job, build=build) for build in (older, harness.BUILD)]
    # The phases are timed by the clock, so they are scaled to the processor's time.
    before, after = (
        phases(each)["estimate"] * each["processor"] / each["wall"] / each["mesh"]["elements"]
        for each in results
    )
    looseness = results[1]["error"]["relative"] / results[0]["error"]["relative"]
    cells = [f"Two blocks, {results[1]['mesh']['elements']:,} elements"]
    cells += [f"{1e3 * before:.3f} ms", f"{1e3 * after:.3f} ms", f"{before / after:.1f} (target 4)"]
    yield [*cells, f"{looseness:.3f}"], before >= 4 * after and looseness < 1.02


def example(name: str, target: float) -> Job:
    job: Job = json.loads((EXAMPLES / f"{name}.json").read_text())
    steps = [
        body["geometry"]["step"]["file"] for body in job["bodies"] if "step" in body["geometry"]
    ]
    files = {file: {"text": (EXAMPLES / file).read_text()} for file in steps}
    return job | {"files": files, "target_accuracy": target, "checks": None}


def beside_older(older: Path, name: str, job: Job, target: float) -> Iterator[Row]:
    yield ["Whole job", "Older", "Now", "Times faster"], True
    before, after = (solve(job, build=build) for build in (older, harness.BUILD))
    ratio = before["processor"] / after["processor"]
    cells = [name, *(f"{each['processor']:.3g} s" for each in (before, after))]
    met = "target_accuracy" not in job or after["target_met"]
    yield [*cells, f"{ratio:.1f} (target {target})"], met and ratio >= target


def press_fit(older: Path) -> Iterator[Row]:
    return beside_older(older, "`press-fit` to 0.1%", example("press-fit", 0.001), 100)


def pin_in_lug(older: Path) -> Iterator[Row]:
    return beside_older(older, "`pin-in-lug` to 1%", example("pin-in-lug", 0.01), 10)


def sheets(older: Path) -> Iterator[Row]:
    return beside_older(older, "The first mesh of three sheets", three_sheets(), 5)


def bodies() -> Iterator[Row]:
    yield ["Two bodies, by the clock", "One thread", "Two", "Times faster"], True
    deck, fit = deck_and_job("fit", 2)
    jobs = {
        "`fit`, 2 mm": fit | {"files": {"model.inp": {"text": deck}}},
        "Two squares": two_squares(150),
    }
    for name, job in jobs.items():
        one, two = (best_of(2, job, count)["seconds"] for count in (1, 2))
        yield (
            [name, f"{one:.3g} s", f"{two:.3g} s", f"{one / two:.2f} (target 1.5)"],
            one >= 1.5 * two,
        )


def large() -> Iterator[Row]:
    yield ["Job, two threads", "Unknowns", "Iterations", "Solve", "Bound", "Peak memory"], True
    result = solve(dragged_plate(2.4, 1.55, 0.05), 2)
    gigabytes = result["megabytes"] / 1024
    cells = ["Dragged plate", f"{result['mesh']['dofs']:,}", str(result["steps"][-1]["iterations"])]
    cells += [f"{phases(result)[phase]:.3g} s" for phase in ("solve", "estimate")]
    yield [*cells, f"{gigabytes:.1f} GB (target 16)"], gigabytes <= 16
