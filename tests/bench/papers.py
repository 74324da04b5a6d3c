"""Recomputes the tables in docs/papers.md: python3 tests/bench/papers.py."""

import itertools
import json
import math
import re
import statistics
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "tests/system"))

from random_jobs import block, box, outline  # noqa: E402
from solving import solved  # noqa: E402

Json = dict[str, Any]
Table = list[list[str]]

PAGE = ROOT / "docs/papers.md"
LOOSE: Json = {"solver": "fixed_point", "discretisation": "nodal", "tolerance": 0.3}
SCHEMA = json.loads((ROOT / "schema/job.schema.json").read_text())
ESTIMATORS = [name for name in SCHEMA["$defs"]["estimator"]["enum"] if name != "cre"]


def linear_job(model: str, young: float, poisson: float, **shapes: Json) -> Json:
    return {
        "model": model,
        "materials": {"m": {"E": young, "nu": poisson}},
        "bodies": [{"name": name, "material": "m", "geometry": shapes[name]} for name in shapes],
        "mesh": {"degree": 1},
    }


def on_floor(side: str, dim: int = 2, friction: float = 0) -> Json:
    return {
        "obstacles": [{"name": "floor", "plane": {"point": [0] * dim, "normal": [0, 1, 0][:dim]}}],
        "contacts": [{"name": "c", "between": [side, "floor"], "friction": friction}],
    }


def two_blocks(**contact: object) -> Json:
    job = linear_job(
        "plane_strain", 130e3, 0.3, upper=block(0, 0, 50, 100), lower=block(0, -200, 100, 0)
    )
    conditions: Json = {
        "supports": [
            {"on": ["upper.left", "lower.left"], "sliding": True},
            {"on": "lower.bottom", "displacement": {"x": 0, "y": 0}},
        ],
        "loads": [{"on": "upper.top", "pressure": 10}],
        "contacts": [{"name": "c", "between": ["upper.bottom", "lower.top"], **contact}],
    }
    return job | conditions


def louf_block(size: float = 5) -> Json:
    job = linear_job("plane_strain", 130e3, 0.2, bar=block(0, 0, 40, 40))
    conditions: Json = {
        "supports": [{"on": "bar.right", "sliding": True}],
        "loads": [{"on": "bar.top", "pressure": 50}, {"on": "bar.left", "pressure": 100}],
        "mesh": {"degree": 1, "size": size},
        "limits": {"max_elements": 20000},
    }
    return job | on_floor("bar.bottom", friction=1) | conditions


def seated_beam() -> Json:
    shape = outline((0, 0), (60, 0, "seat"), (80, 0), (100, 0), (100, 20, "top"), (0, 20, "axis"))
    job = linear_job("plane_stress", 70e3, 0.33, beam=shape)
    conditions: Json = {
        "supports": [{"on": "beam.axis", "sliding": True}],
        "loads": [{"on": "beam.top", "pressure": 1}],
        "mesh": {"degree": 1, "size": 5},
    }
    return job | on_floor("beam.seat") | conditions


def pressed_cube() -> Json:
    job = linear_job("3d", 200e3, 0.3, cube=box([0, 0, 0], [10, 10, 10]))
    held = {"on": "cube.ymax", "displacement": {"x": 0, "y": -0.01, "z": 0}}
    return job | on_floor("cube.ymin", dim=3) | {"supports": [held]}


def halved(job: Json, times: int, **method: object) -> Json:
    """The result on the job's first mesh with its sizes halved that many times."""
    limits: Json = {"target_accuracy": 1e-6, "limits": {"max_steps": times + 1}}
    result: Json = solved(job | limits | {"method": dict(method, adaptation="uniform")})
    return result


def percent(error: float) -> str:
    return f"{100 * error:.2f}%"


def span(values: Iterable[float]) -> str:
    ordered = sorted(values)
    return f"{ordered[0]:.2f} to {ordered[-1]:.2f}"


def true_error(result: Json, reference: Json) -> float:
    """Relative as ε is: |σ + σ_h|² = 2 |σ|² + 2 |σ_h|² - |σ - σ_h|²."""
    squared = 2 * (result["energy"]["potential"] - reference["energy"]["potential"])
    norm = 4 * (result["energy"]["strain"] + reference["energy"]["strain"]) - squared
    return math.sqrt(squared / norm)


def grid(side: float, bottom: float, count: int, alternate: bool) -> Json:
    """A square of count x count cells, each cut in two: all along one diagonal, or alternately."""
    row = count + 1
    nodes = [[side * i / count, bottom + side * j / count] for j in range(row) for i in range(row)]
    cells = []
    for j, i in itertools.product(range(count), repeat=2):
        a, b, c, d = (j * row + i + step for step in (0, 1, row + 1, row))
        cells += (
            [[a, b, d], [b, c, d]] if alternate and (i + j) % 2 == 0 else [[a, b, c], [a, c, d]]
        )
    boundaries = {
        name: [[first + k * step, first + (k + 1) * step] for k in range(count)]
        for name, first, step in (("bottom", 0, 1), ("top", count * row, 1), ("left", 0, row))
    }
    return {"mesh": {"nodes": nodes, "cells": cells, "boundaries": boundaries}}


def squares(upper: Json, lower: Json) -> Json:
    """The two blocks' conditions on other bodies, with Coorevits, Hild and Pelle's material."""
    return two_blocks() | linear_job("plane_strain", 200e3, 0.3, upper=upper, lower=lower)


def proved(job: Json) -> Json:
    result: Json = solved(job | {"mesh": {"degree": 2}, "target_accuracy": 2e-4})
    if not (result["target_met"] and result["error"]["guaranteed"]):
        sys.exit("the reference solution is not proved accurate enough")
    return result


def effectivity_on_grids() -> Table:
    reference = proved(squares(block(0, 0, 50, 50), block(0, -100, 100, 0)))
    names = ["cre", "cre_classic", "cre_p3"]
    rows = [["Diagonals", "Triangles", "True error", *(f"`{name}`" for name in names)]]
    for alternate, count in itertools.product((False, True), (2, 8, 16, 32)):
        job = squares(grid(50, 0, count, alternate), grid(100, -100, 2 * count, alternate))
        result = solved(job | {"method": {"compare": names}})
        error = true_error(result, reference)
        ratios = [f"{result['error']['compare'][name] / error:.2f}" for name in names]
        label = "Alternating" if alternate else "Parallel"
        rows.append([label, f"{result['mesh']['elements']:,}", percent(error), *ratios])
    return [*rows, ["Theirs", "640", "6.12%", "", "1.25", ""]]


def effectivity() -> Table:
    reference = proved(two_blocks())
    names = ["cre", "cre_classic", "cre_p3"]
    unmatched = two_blocks(meshes="independent")
    unmatched["bodies"][0]["mesh_size"] = 12
    unmatched["bodies"][1]["mesh_size"] = 20
    rows = [
        ["Meshes", "Triangles", *(f"`{name}`" for name in names), "Theirs, strict", "Theirs, p + 3"]
    ]
    for label, job, theirs in (
        ("Matching", two_blocks(), ["1.28 to 1.40", "1.26 to 1.36"]),
        ("Not matching", unmatched, ["1.17 to 1.47", "1.16 to 1.42"]),
    ):
        results = [halved(job, times, compare=names) for times in range(4)]
        counts = f"{results[0]['mesh']['elements']:,} to {results[-1]['mesh']['elements']:,}"
        ours = [
            span(r["error"]["compare"][name] / true_error(r, reference) for r in results)
            for name in names
        ]
        rows.append([label, counts, *ours, *theirs])
    return rows


def five_percent() -> Table:
    rows = [["Estimator", "Triangles", "ε", "ε by `cre`", "Theirs"]]
    for name, theirs in (("cre", ""), ("cre_classic", "381 for 5.46%"), ("zz", "426 for 5.32%")):
        method = {"estimator": name, "compare": ["cre"]}
        result = solved(two_blocks(friction=0.3) | {"target_accuracy": 0.05, "method": method})
        errors = [result["error"]["relative"], result["error"]["compare"]["cre"]]
        rows.append([f"`{name}`", f"{result['mesh']['elements']:,}", *map(percent, errors), theirs])
    return rows


def louf() -> Table:
    runs: dict[str, Json] = {
        "Stopped early": LOOSE | {"closing_pass": False, "solve_further": False},
        "With `closing_pass`": LOOSE | {"closing_pass": True, "solve_further": False},
        "With `solve_further`": LOOSE | {"closing_pass": False, "solve_further": True},
        "With both, the solver's default": LOOSE,
        "`newton` and `mortar`": {},
    }
    rows = [
        ["Solver", "First mesh", "Second", "Third", "Iteration's share of the third"],
        ["Theirs, stopped early", "170: 10.5%", "337: 7.3%", "1,506: 7%", "64%"],
        ["Theirs, with the closing pass", "170: 10.5%", "337: 4.5%", "887: 2.8%", "33%"],
    ]
    # One job a mesh, as a result lists no step after its best.
    one_step: Json = {"target_accuracy": 1e-3, "limits": {"max_steps": 1}}
    for label, method in runs.items():
        row = [label]
        for size in (5, 3.2, 1.6):
            result = solved(louf_block(size) | one_step | {"method": method})
            error = result["error"]
            row.append(f"{result['mesh']['elements']:,}: {percent(error['relative'])}")
        rows.append([*row, f"{error['iteration'] / error['relative']:.0%}"])
    return rows


def louf_adapted() -> Table:
    runs: dict[str, Json] = {
        "That fixed point with both cures, and `cre_classic`": LOOSE | {"estimator": "cre_classic"},
        "The same, with `cre`": LOOSE,
        "The defaults": {},
    }
    rows = [["Method", "Triangles", "ε"], ["Theirs", "887", "2.8%"]]
    for label, method in runs.items():
        result = solved(louf_block() | {"target_accuracy": 0.028, "method": method})
        rows.append(
            [label, f"{result['mesh']['elements']:,}", percent(result["error"]["relative"])]
        )
    return rows


def log_line(steps: list[Json]) -> statistics.LinearRegression:
    """log ε against the log of the number of nodes."""
    nodes = [math.log(step["dofs"] / 2) for step in steps]
    return statistics.linear_regression(nodes, [math.log(step["error"]) for step in steps])


def singular_support() -> Table:
    rows = [["Estimator", "Rate, uniform", "Rate, adapted", "Fewer nodes than h/2", "h/4", "h/8"]]
    for name in ("residual", "residual_reduced", "babuska_miller", "cre"):
        uniform = halved(seated_beam(), 3, estimator=name)["steps"][1:]
        method = {"estimator": name}
        adapted = solved(seated_beam() | {"target_accuracy": 0.015, "method": method})["steps"]
        rates = [f"{log_line(steps).slope:.2f}" for steps in (uniform, adapted[-3:])]
        savings = []
        for step in uniform:
            reached = solved(seated_beam() | {"target_accuracy": step["error"], "method": method})
            savings.append(f"{step['dofs'] / reached['mesh']['dofs']:.1f}")
        rows.append([f"`{name}`", *rates, *savings])
    return rows


def scales() -> Table:
    rows = [["Estimator"], ["Elements"], *([f"`{name}`"] for name in ESTIMATORS)]
    for label, job, degree, target in (
        ("Blocks", two_blocks(), 1, 0.02),
        ("Beam", seated_beam(), 1, 0.04),
        ("Cube", pressed_cube(), 1, 0.03),
        ("Blocks", two_blocks(), 2, 0.002),
        ("Beam", seated_beam(), 2, 0.004),
        ("Cube", pressed_cube(), 2, 0.015),
    ):
        names = [name for name in ESTIMATORS if name != "bubble" or degree == 1]
        settings: Json = {
            "mesh": {"degree": degree},
            "target_accuracy": target,
            "method": {"compare": names},
        }
        result = solved(job | settings)
        errors = result["error"]
        ratios = [
            f"{errors['compare'][name] / errors['relative']:.2f}" if name in names else ""
            for name in ESTIMATORS
        ]
        for row, cell in zip(
            rows,
            [f"{label}, degree {degree}", f"{result['mesh']['elements']:,}", *ratios],
            strict=True,
        ):
            row.append(cell)
    return rows


def markdown(rows: Table) -> str:
    lines = [f"| {' | '.join(row)} |\n" for row in rows]
    return "".join([lines[0], "|---" * len(rows[0]) + "|\n", *lines[1:]])


def main() -> None:
    """Each table follows a comment in the page that names its function."""
    tables: list[Callable[[], Table]] = [
        effectivity_on_grids,
        effectivity,
        five_percent,
        louf,
        louf_adapted,
        singular_support,
        scales,
    ]
    page = PAGE.read_text()
    for table in tables:
        marker = f"<!-- {table.__name__} -->\n\n"
        text = markdown(table())
        print(text, flush=True)
        page, count = re.subn(rf"{marker}(\|.*\n)+", marker + text, page)
        if count != 1:
            sys.exit(f"{PAGE} needs one table after {marker.strip()}")
    PAGE.write_text(page)


if __name__ == "__main__":
    main()
