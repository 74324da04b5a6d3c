"""Times the web page on a large mesh: python3 tests/bench/page.py [DIMENSION].

Times are the processor's, on the page's main thread, and include the scripts that drive the page.
Drawing is the graphics card's work, and is not in them.
"""

import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "system"))

from browser import Page, chromium
from harness import ENDED, Daemon

ENDS = {2: ("left", "right"), 3: ("xmin", "xmax")}


def job(dim: int) -> dict[str, object]:
    """A bar pressed on a wall. It is slender, so that it is quick to solve."""
    shape, high, size = ("rectangle", [40, 5], 0.0304) if dim == 2 else ("box", [120, 4, 4], 0.25)
    geometry = {shape: {"min": [0] * dim, "max": high}}
    push = dict(zip("xyz"[:dim], [-0.1, 0, 0], strict=False))
    return {
        "model": "plane_strain" if dim == 2 else "3d",
        "materials": {"m": {"E": 1e5, "nu": 0.3}},
        "bodies": [{"name": "bar", "material": "m", "geometry": geometry}],
        "obstacles": [{"name": "wall", "plane": {"point": [0] * dim, "normal": [1, 0, 0][:dim]}}],
        "supports": [{"on": f"bar.{ENDS[dim][1]}", "displacement": push}],
        "contacts": [{"name": "c", "between": [f"bar.{ENDS[dim][0]}", "wall"]}],
        "mesh": {"degree": 1, "size": size},
    }


def measure(
    page: Page, name: str, action: Callable[[], object], until: str = ".stage canvas"
) -> None:
    def spent() -> float:
        metrics = page.driver.execute_cdp_cmd("Performance.getMetrics", {})["metrics"]
        return float(next(each["value"] for each in metrics if each["name"] == "TaskDuration"))

    before = spent()
    action()
    page.find(until)
    page.gone(".over-picture")
    page.settle()
    print(f"{name:24} {1000 * (spent() - before):6.0f} ms")


def main(dim: int = 2) -> None:
    with tempfile.TemporaryDirectory() as folder:
        daemon = Daemon(folder).start()
        try:
            link = f"/v1/jobs/{daemon.submit(job(dim))}"
            while (status := daemon.get(f"{link}?wait=50").json)["state"] not in ENDED:
                pass
            print(status.get("error") or f"{status['steps'][0]['elements']} elements")
            for file in ("view.bin", "volume.bin")[: dim - 1]:
                print(f"{file:24} {len(daemon.get(f'{link}/steps/0/{file}').body) / 1e6:6.1f} MB")
            with chromium() as driver:
                page = Page(driver, daemon, Path(folder))
                page.sign_in()
                driver.execute_cdp_cmd("Performance.enable", {"timeDomain": "threadTicks"})
                measure(page, "open", lambda: page.go(f"#/jobs/{status['id']}"))
                measure(page, "change the field", lambda: page.choose("#field", "von_mises"))
                measure(page, "zoom", lambda: page.find("[aria-label='Zoom in']").click())
                measure(page, "read two values", lambda: page.point(0, 0), ".readout")
                if dim == 3:
                    measure(page, "first cut", lambda: page.press("z", "#cut-axis"))
                    measure(page, "move the cut", lambda: page.press("y", "#cut-axis"))
        finally:
            daemon.stop()


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
