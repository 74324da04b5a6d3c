"""The web page in Chromium, against the real daemon and the real solver."""

import base64
import json
import math
import subprocess

import meshio
import pytest
from browser import Page, chromium, numbers, patiently
from figures import CHECKS, FIGURES, as_released, with_figures
from scripted import folder
from selenium.webdriver import Keys

WHITE = [255, 255, 255]
STRAIN = -20 / 1000


def block(**changes):
    """Pressed on a smooth floor: the stress is -20, and the height shrinks by STRAIN, exactly."""
    return {
        "name": "Block",
        "model": "plane_stress",
        "materials": {"m": {"E": 1000, "nu": 0.25}},
        "bodies": [
            {
                "name": "b",
                "material": "m",
                "geometry": {"rectangle": {"min": [0, 0], "max": [8, 6]}},
            }
        ],
        "obstacles": [{"name": "floor", "plane": {"point": [0, 0], "normal": [0, 1]}}],
        "supports": [{"on": "b.left", "sliding": True}],
        "loads": [{"on": "b.top", "pressure": 20}],
        "contacts": [{"name": "c", "between": ["b.bottom", "floor"]}],
        **changes,
    }


def stack():
    """Two boxes, one on the other, in the same state as block()."""
    boxes = {"low": ([0, 0, 0], [8, 8, 3]), "high": ([0, 0, 3], [8, 8, 6])}
    return block(
        model="3d",
        bodies=[
            {"name": name, "material": "m", "geometry": {"box": {"min": low, "max": high}}}
            for name, (low, high) in boxes.items()
        ],
        obstacles=[],
        supports=[
            {"on": ["low.xmin", "low.ymin", "low.zmin", "high.xmin", "high.ymin"], "sliding": True}
        ],
        loads=[{"on": "high.zmax", "pressure": 20}],
        contacts=[{"name": "c", "between": ["high.zmin", "low.zmax"]}],
        mesh={"size": 4},
    )


@pytest.fixture(scope="module")
def driver():
    with chromium() as running:
        yield running


@pytest.fixture
def page(driver, daemon, tmp_path):
    """Signed in. Each daemon has its own port, and so its own storage in the browser."""
    opened = Page(driver, daemon, tmp_path / "downloads")
    opened.sign_in()
    yield opened
    complaints = opened.complaints()
    driver.get("about:blank")
    driver.execute_cdp_cmd(
        "Storage.clearDataForOrigin", {"origin": daemon.url, "storageTypes": "all"}
    )
    assert complaints == []


def show(page, job):
    job_id = page.daemon.submit(job)
    page.daemon.wait(job_id)
    page.go(f"#/jobs/{job_id}")
    return job_id


def edit(page, tmp_path, text):
    (tmp_path / "job.json").write_text(text)
    page.open_files(tmp_path / "job.json")
    page.find("#json")


def field(pointer):
    return f"[name='{pointer}']"


def solve_example(page, name, target):
    """Edits an example, solves it, and checks the page against the API; returns the result."""
    page.find(f"[data-example='{name}']").click()
    page.type(field("/target_accuracy"), str(target))
    page.type(field("/contacts/0/friction"), "0.15")
    page.shows(".labels .contact", "μ = 0.15")
    job_id = page.solve()
    verdict = page.shows("#verdict", f"Target of {target}% met")
    sent = page.daemon.get(f"/v1/jobs/{job_id}/input").json
    assert (sent["target_accuracy"], sent["contacts"][0]["friction"]) == (f"{target}%", 0.15)

    result = json.loads(page.download("[data-file='result.json']", "*-result.json").read_text())
    assert numbers(verdict)[1] == pytest.approx(100 * result["error"]["relative"], rel=6e-3)
    assert "Not guaranteed" in verdict
    assert result["error"]["explanations"]["coulomb_friction"][1:] in verdict
    force = next(iter(result["contacts"].values()))["force"]
    cells = [numbers(cell)[0] for cell in page.texts("#contacts td")]
    assert cells[: len(force)] == pytest.approx(force, rel=1e-3, abs=1e-6)

    page.shows(".caption", f"{result['mesh']['elements']:,} elements")
    assert page.shows(".legend h3", "Error") == "Error in each element"
    page.find(".contact-chart canvas")
    page.find("#convergence canvas")
    return result


def assert_download_is_the_mesh(page, result):
    mesh = meshio.read(page.download("[data-file='fields.vtu']", "*-fields.vtu"))
    assert len(mesh.cells[0]) == result["mesh"]["elements"]


def test_a_plane_example_is_edited_solved_and_downloaded(page):
    assert "token" not in page.driver.current_url
    result = solve_example(page, "two-blocks", 1)
    page.press("Edges")
    error = numbers(page.point(-9, 60)[0])[0]
    assert 0 < error < 100 * result["error"]["relative"]
    assert page.colour(-9, 60) == pytest.approx(page.legend_colour(error), abs=16)

    assert len(result["steps"]) > 1
    page.find("#step").send_keys(Keys.HOME)
    page.shows(".caption", f"{result['steps'][0]['elements']:,} elements")
    page.find("#step").send_keys(Keys.END)
    assert_download_is_the_mesh(page, result)

    report = page.downloads / "report.pdf"
    report.write_bytes(base64.b64decode(page.driver.print_page()))
    printed = subprocess.check_output(["pdftotext", report, "-"], text=True)
    assert "Target of 1% met" in printed and "Support reactions" in printed
    assert "Sign out" not in printed and "Downloads" not in printed


def test_a_solid_example_is_edited_solved_and_downloaded(page):
    result = solve_example(page, "shaft-in-hub", 15)
    assert 0 < numbers(page.point(-20, 40)[0])[0] < 100 * result["error"]["relative"]
    assert page.colour(-20, 40) != WHITE
    page.choose("#field", "contact_state")
    page.press("Zoom to contact")
    state, place, _ = page.point(0, 0)
    assert state in ("Stick", "Slip")
    assert math.hypot(*numbers(place)[::2]) == pytest.approx(20, rel=0.03)
    assert_download_is_the_mesh(page, result)


def test_the_picture_shows_an_exact_solution(page):
    show(page, block(probes=[{"name": "corner", "body": "b", "at": [8, 6]}]))
    assert "Guaranteed." in page.shows("#verdict", "Solved once")
    assert page.texts("#probes td")[:2] == ["0.04", "−0.12"]
    for name, expected in {"von_mises": 20, "stress_yy": -20, "principal_3": -20}.items():
        page.choose("#field", name)
        assert numbers(page.point(30, 20)[0]) == pytest.approx([expected])

    page.choose("#field", "displacement_y")
    page.press("Edges")
    value, place, _ = map(numbers, page.point(50, -80))
    assert place[0] > 4 and place[1] > 3
    assert value[0] == pytest.approx(STRAIN * place[1], rel=2e-3)
    assert page.colour(50, -80) == pytest.approx(page.legend_colour(value[0]), abs=10)

    page.find(".stage").send_keys("+", Keys.ARROW_LEFT)
    moved = numbers(page.point(50, -80)[1])
    assert moved[0] < 4.5 < place[0] and 3 < moved[1] < place[1]
    page.press("Fit")
    assert page.colour(0, -150) != WHITE
    page.type("#deformation", "25")
    assert page.colour(0, -150) == WHITE


def test_a_cut_shows_the_field_inside(page):
    show(page, stack())
    page.choose("#field", "displacement_z")
    assert page.point(0, -40)[1].startswith("high")
    fetched = "return performance.getEntries().some(e => e.name.endsWith('volume.bin'))"
    assert not page.driver.execute_script(fetched)

    page.press("x", "#cut-axis")
    page.gone(".over-picture")
    page.press("x", ".viewport-tools")
    value, place, _ = page.point(40, -70)
    assert place.startswith("high") and numbers(place)[0] == pytest.approx(4, abs=1e-3)
    assert numbers(value)[0] == pytest.approx(STRAIN * numbers(place)[2], rel=2e-3)
    page.press("high", "#bodies")
    assert page.point(40, -70) == [] and page.colour(40, -70) == WHITE
    assert page.point(40, 70)[1].startswith("low")

    page.press("Off", "#cut-axis")
    page.press("z", ".viewport-tools")
    page.choose("#field", "contact_pressure")
    assert numbers(page.point(20, 20)[0]) == pytest.approx([20], rel=1e-3)


def test_compared_estimators_and_a_failed_check_are_shown(page):
    job = block(
        supports=[{"on": "b.left", "displacement": {"x": 0, "y": 0}}],
        mesh={"degree": 1},
        method={"compare": ["zz", "residual"]},
        checks=[{"name": "Stiff enough", "path": "/bodies/b/max_displacement", "max": 0.01}],
    )
    (step,) = page.daemon.status(show(page, job))["steps"]
    page.shows("#verdict h2", "1 of 1 check failed: Stiff enough")
    page.shows("#convergence .u-legend", "residual")
    assert page.texts("#convergence .u-label")[1:] == ["ε", "zz", "residual"]
    shown = [numbers(cell)[0] / 100 for cell in page.texts("#steps td")[2:5]]
    assert shown == pytest.approx([step["error"], *step["compare"].values()], rel=6e-3)


def test_a_suspect_result_is_no_plain_success(page):
    sound = page.daemon.wait(page.daemon.submit(block()))["id"]
    suspect = show(page, block(loads=[{"on": "b.top", "pressure": 500}], target_accuracy="1%"))
    assert "large strain" in page.shows("#verdict.bad h2 + .suspicion")
    assert page.shows("#verdict h2").startswith("Suspect")
    page.shows("#verdict h3", "Target of 1% met")
    assert page.texts(".heading .badge") == ["suspect"]
    page.press("Jobs")
    assert page.shows(f"[data-job='{suspect}'] .badge") == "suspect"
    assert page.shows(f"[data-job='{sound}'] .badge") == "succeeded"


def test_a_singular_peak_is_marked_and_only_noted(page):
    clamp = [{"on": "b.left", "displacement": {"x": 0, "y": 0}}]
    show(page, block(supports=clamp, target_accuracy="1%"))
    page.shows("#verdict.good .note", "singular")
    assert page.shows("#peaks td", "(singular)") in page.texts(".figures dd")


def show_altered(page, change):
    job = block(probes=[{"name": "corner", "body": "b", "at": [8, 6]}])
    job_id = page.daemon.wait(page.daemon.submit(job))["id"]
    path = folder(page.daemon, job_id) / "result.json"
    path.write_text(json.dumps(change(json.loads(path.read_text()))))
    page.go(f"#/jobs/{job_id}")
    page.find("#probes")


def test_values_have_the_digits_that_their_errors_support(page):
    show_altered(page, with_figures)
    expected = [shown.replace("-", "−") for *_, shown in FIGURES]
    assert page.texts("#probes td:nth-last-child(2)") == expected
    assert page.texts("#probes td:last-child") == expected
    assert page.texts("#checks td:nth-child(2)") == [shown for *_, shown in CHECKS]
    assert page.texts("#contacts td")[2] == page.texts(".figures dd")[0] == "250 ± 4"


def test_an_earlier_versions_result_has_plain_values_and_its_warnings(page):
    show_altered(page, lambda result: as_released(result) | {"warnings": ["Mind the corner."]})
    assert page.texts("#verdict.good .warning") == ["Mind the corner."]
    assert page.texts(".figures dd")[:2] == ["20", "20"]
    assert page.texts("#probes td")[-2:] == ["20", "–"]


def test_an_offset_and_resolve_peaks_are_edited_and_drawn(page, tmp_path):
    edit(page, tmp_path, json.dumps(block()))
    page.type(field("/contacts/0/offset"), "-0.01")
    page.shows(".labels .contact", "offset −0.01")
    page.type(field("/contacts/0/gap"), "0")
    page.shows(".field .fault", "keep one")
    page.type(field("/contacts/0/gap"), "")
    page.type(field("/contacts/0/offset"), "touch")
    page.shows(".labels .contact", "offset to touch")
    page.choose(field("/method/resolve_peaks"), "false")
    sent = page.daemon.get(f"/v1/jobs/{page.solve()}/input").json
    assert sent["contacts"] == [block()["contacts"][0] | {"offset": "touch"}]
    assert sent["method"] == {"resolve_peaks": False}


def test_forms_json_drawing_and_faults_stay_in_step(page, tmp_path):
    edit(page, tmp_path, "// Mine.\n" + json.dumps(block(), indent=1))
    page.shows(".labels .load", "pressure 20")
    page.type(field("/materials/m/nu"), "0.7")
    page.find(field("/materials/m/nu") + "[aria-invalid=true]")
    assert "0.5" in page.shows(".field .fault")
    assert "".join(part.text for part in page.in_editor(".cm-lintRange-error")) == '"nu": 0.7'

    # A click on a fault selects its field in the JSON, so typing replaces it.
    page.find("#problems button:enabled").click()
    page.keys('"nu": 0.1 "al')
    page.shows("#problems", "A comma is missing")
    assert not page.find(field("/materials/m/nu")).is_enabled()
    page.keys(*[Keys.BACKSPACE] * 4, ', "al')
    patiently(lambda: [item.text for item in page.in_editor(".cm-completionLabel")] == ["alpha"])
    patiently(
        lambda: (
            page.in_editor("[role=listbox]:not(.cm-tooltip-autocomplete-disabled *) li")[0].click()
            is None
        )
    )
    page.keys("1e-5")
    page.shows("#problems", "The job is valid")
    assert page.value(field("/materials/m/nu")) == "0.1"

    saved = page.download(".heading button:nth-child(2)", "block.json").read_text()
    assert saved.startswith("// Mine.\n")
    assert json.loads(saved.split("\n", 1)[1])["materials"]["m"] == {
        "E": 1000,
        "nu": 0.1,
        "alpha": 1e-5,
    }

    page.press("New job")
    page.find("[data-example='two-blocks']").click()
    page.press("Bring it back")
    patiently(lambda: page.value(field("/name")) == "Block")


def test_a_dropped_mesh_is_drawn_and_solved(page, tmp_path):
    sets = {"bottom": "1,2", "top": "3,4", "left": "1,4"}
    mesh = {
        "nodes.inp": "*NODE\n1,0,0\n2,8,0\n3,8,6\n4,0,6\n",
        "plate.inp": "*INCLUDE, INPUT=nodes.inp\n*ELEMENT,TYPE=CPS3\n1,1,2,3\n2,1,3,4\n"
        + "".join(f"*NSET,NSET={name}\n{nodes}\n" for name, nodes in sets.items()),
    }
    drop = """
        const dataTransfer = new DataTransfer();
        for (const [name, text] of Object.entries(arguments[1])) {
            dataTransfer.items.add(new File([text], name));
        }
        arguments[0].dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));"""
    page.driver.execute_script(drop, page.find(".gallery"), mesh)
    assert page.shows(".caption", "x 0") == "x 0 to 8 · y 0 to 6"
    page.find(".labels .unused")
    assert set(page.texts(".labels .unused")) == set(sets)
    assert page.daemon.get("/v1/jobs").json["jobs"] == []

    body = {"name": "b", "material": "m", "geometry": {"mesh": {"file": "meshes/plate.inp"}}}
    edit(page, tmp_path, json.dumps(block(bodies=[body])))
    page.shows(".drawing-notes", "needs the file meshes/plate.inp")
    page.driver.execute_script(drop, page.find("#json"), mesh)
    page.shows(".labels .load", "pressure 20")
    page.solve()
    assert numbers(page.shows("#contacts tbody"))[1] == 160


def test_a_running_job_is_watched_filtered_cancelled_and_deleted(page):
    done = page.daemon.submit(block(labels={"kind": "quick"}))
    page.press("Jobs")
    page.shows(f"[data-job='{done}']", "guaranteed")
    # Its corners are singular, so it would run for minutes.
    clamp = [{"on": "b.left", "displacement": {"x": 0, "y": 0}}]
    endless = block(name="Endless", supports=clamp, target_accuracy=1e-7, mesh={"degree": 1})
    running = page.daemon.submit(endless)
    page.press("Endless")
    page.shows(".stepper", "so far")
    page.find(".stage canvas")
    page.press("Cancel")
    page.shows("#verdict", "Cancelled")
    assert page.daemon.status(running)["state"] == "cancelled"

    page.press("Jobs")
    page.type("#filter-label", "kind=quick")
    page.find(f"[data-job='{done}']")
    page.gone(f"[data-job='{running}']")
    page.press("Delete")
    assert page.daemon.get(f"/v1/jobs/{done}").status == 200
    page.press("Delete for good")
    page.shows(".empty", "No job matches")
    assert page.daemon.get(f"/v1/jobs/{done}").status == 404


def test_a_failed_job_says_why_and_is_run_again(page):
    name = "<img src=x onerror=alert(1)> & <b>"
    job_id = show(page, block(name=name, loads=[{"on": "b.top", "pressure": -20}]))
    verdict = page.shows("#verdict", "What to try")
    assert page.daemon.status(job_id)["error"]["message"][1:] in verdict
    assert page.shows("h1") == name and not page.all("main img")

    page.press("Edit and run again")
    page.type(field("/loads/0/pressure"), "20")
    assert page.solve() != job_id
    page.shows("#verdict", "Solved once")


def test_a_draft_outlasts_the_server_and_the_token(page, tmp_path):
    daemon = page.daemon
    page.press("Sign out")
    page.type("#token", daemon.add_user("ada") + Keys.ENTER)
    page.shows("#user", "ada")
    edit(page, tmp_path, json.dumps(block()))
    daemon.stop()
    page.type(field("/name"), "Kept")
    page.shows("#offline", "connection to the server is lost")
    daemon.start()
    page.gone("#offline")
    page.shows("#problems", "The job is valid")

    assert daemon.command("token", "revoke", "ada").returncode == 0
    page.press("Solve")
    assert "Your draft is kept" in page.shows(".sign-in", "revoked")
    page.driver.refresh()
    page.type("#token", daemon.token + Keys.ENTER)
    assert daemon.status(page.solve())["name"] == "Kept"


def test_the_browser_fetches_the_script_compressed_and_once(page):
    script = """
        const entry = performance.getEntries().find(e => e.name.endsWith("app.js"));
        return [entry.transferSize, entry.decodedBodySize];"""
    first, whole = page.driver.execute_script(script)
    assert 1000 < first < whole / 2
    page.driver.get("about:blank")
    page.go("")
    page.find("#user")
    assert page.driver.execute_script(script)[0] < 1000


def test_the_page_has_a_strict_policy_and_its_notices(daemon):
    policy = daemon.get("/", token="").headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy and "unsafe" not in policy and "*" not in policy
    notices = daemon.get("/licences.txt", token="").body.decode()
    assert all(f"\n{name} " in notices for name in ("three", "uplot", "preact", "@codemirror/view"))
