"""Nothing is lost: restarts, kills, backups and older state directories."""

import contextlib
import http.client
import os
import random
import re
import shutil
import signal
import sqlite3
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest
from harness import SOURCE, Daemon, eventually
from scripted import (
    WORKER,
    attempts,
    bells,
    children,
    folder,
    is_running,
    job,
    listed,
    parked,
    release,
)


def query(daemon, sql):
    with contextlib.closing(sqlite3.connect(daemon.state / "abut.db")) as database:
        return database.execute(sql).fetchall()


@pytest.mark.parametrize("end", [Daemon.kill, Daemon.stop])
def test_an_interrupted_job_runs_again_and_no_worker_is_left(scripted, end):
    daemon = scripted(workers=1, max_crashes=1)
    running, queued = daemon.submit(job("step await")), daemon.submit(job())
    for _ in range(2):
        parked(daemon, running)
        workers = children(daemon)
        assert attempts(daemon, running)[-1]["pid"] in workers
        end(daemon)
        eventually(lambda workers=workers: not any(map(is_running, workers)))
        daemon.start()
    parked(daemon, running)
    release(daemon, running)
    status = daemon.wait(running)
    assert (status["state"], status["attempts"], len(status["steps"])) == ("succeeded", 3, 1)
    assert daemon.wait(queued)["attempts"] == 1


def test_whether_a_result_is_suspect_outlasts_a_restart(scripted):
    daemon = scripted()
    scripts = {"step": False, "step flag:note": False, "step flag:note flag:suspect": True}
    made = {daemon.submit(job(script)): suspect for script, suspect in scripts.items()}
    assert {job_id: daemon.wait(job_id)["summary"]["suspect"] for job_id in made} == made
    daemon.kill()
    entries = daemon.start().get("/v1/jobs").json["jobs"]
    assert {entry["id"]: entry["summary"]["suspect"] for entry in entries} == made


def test_a_result_written_just_before_a_crash_is_kept(scripted):
    daemon = scripted()
    job_id = daemon.submit(job("step flag:suspect await"))
    pid = parked(daemon, job_id)["pid"]
    daemon.process.send_signal(signal.SIGSTOP)
    release(daemon, job_id)
    eventually(lambda: not is_running(pid))
    daemon.kill()
    status = daemon.start().status(job_id)
    assert (status["state"], status["attempts"], len(status["steps"])) == ("succeeded", 1, 1)
    assert status["summary"]["suspect"] is True


def test_sigterm_answers_open_long_polls(scripted):
    daemon = scripted()
    job_id = daemon.submit(job("await"))
    parked(daemon, job_id)
    before = eventually(lambda: bells(daemon))
    with ThreadPoolExecutor(5) as pool:
        polls = [pool.submit(daemon.get, f"/v1/jobs/{job_id}?wait=300") for _ in range(5)]
        eventually(lambda: bells(daemon) == before + 5)
        daemon.stop()
        assert [poll.result().json["state"] for poll in polls] == ["running"] * 5


def test_under_nohup_a_hangup_is_ignored(new_daemon):
    daemon = new_daemon(worker=WORKER)
    daemon.prefix = ["nohup"]
    daemon.start().process.send_signal(signal.SIGHUP)
    assert daemon.wait(daemon.submit(job()))["state"] == "succeeded"


def test_a_second_daemon_is_refused(scripted, new_daemon):
    first = scripted()
    job_id = first.submit(job("await"))
    parked(first, job_id)
    status, words = new_daemon(state_dir=first.state).refusal()
    assert status == 1
    assert f"another abutd (process {first.process.pid})" in words
    assert first.status(job_id)["attempts"] == 1


def test_a_newer_or_missing_database_is_refused(scripted):
    daemon = scripted()
    job_id = daemon.submit(job())
    daemon.stop()
    query(daemon, "PRAGMA user_version = 999")
    assert "a newer version wrote it" in daemon.refusal()[1]
    assert daemon.command("token", "add", "ana").returncode == 1
    assert query(daemon, "PRAGMA user_version") == [(999,)]
    (daemon.state / "abut.db").unlink()
    assert "its database" in daemon.refusal()[1]
    assert folder(daemon, job_id).exists()


def test_only_folders_that_were_never_acknowledged_are_swept(scripted):
    daemon = scripted()
    known = daemon.wait(daemon.submit(job()))["id"]
    daemon.stop()
    abandoned, forgotten = folder(daemon, "a" * 16), folder(daemon, "b" * 16)
    abandoned.mkdir()
    shutil.copytree(folder(daemon, known), forgotten)
    for path in (abandoned, forgotten, folder(daemon, known)):
        os.utime(path, (0, 0))
    daemon.start()
    eventually(lambda: not abandoned.exists())
    # The trash is emptied only after the sweep.
    daemon.request("DELETE", f"/v1/jobs/{daemon.submit(job())}")
    eventually(lambda: query(daemon, "SELECT * FROM trash") == [])
    assert forgotten.exists()
    assert folder(daemon, known).exists()


def test_a_backup_taken_under_load_restores(scripted, new_daemon, tmp_path):
    daemon = scripted(database=tmp_path / "elsewhere.db")
    ana = daemon.add_user("ana")
    ended = [daemon.submit(job(script), token=ana) for script in ("step step", "step crash")]
    before = [daemon.wait(job_id) for job_id in ended]
    running = daemon.submit(job("step await"))
    parked(daemon, running)
    restored = new_daemon(worker=WORKER)
    with ThreadPoolExecutor(1) as pool:
        backup = pool.submit(daemon.command, "backup", f"{restored.state}/")
        while not backup.done():
            doomed = daemon.submit(job())
            daemon.submit(job())
            daemon.request("DELETE", f"/v1/jobs/{doomed}")
    assert backup.result().returncode == 0, backup.result().stderr
    assert "exists" in daemon.command("backup", restored.state).stderr
    result = daemon.get(f"/v1/jobs/{ended[0]}/result").body
    daemon.stop()
    shutil.rmtree(daemon.state)

    restored.start()
    for status in before:
        assert {**restored.status(status["id"]), "bytes": 0} == {**status, "bytes": 0}
        assert (folder(restored, status["id"]) / "steps/0/step.bin").stat().st_size == 20000
    assert restored.get(f"/v1/jobs/{ended[0]}/result", token=ana).body == result
    release(restored, running)
    for job_id in {running, *listed(restored)} - set(ended):
        assert restored.wait(job_id)["state"] == "succeeded"


def test_a_backup_names_what_is_lost_and_saves_the_rest(scripted, new_daemon):
    daemon = scripted()
    no_step, unreadable, no_folder, whole = made = [
        daemon.wait(daemon.submit(job("step step")))["id"] for _ in range(4)
    ]
    (folder(daemon, no_step) / "steps/0/step.bin").unlink()
    (folder(daemon, unreadable) / "result.json").unlink()
    (folder(daemon, unreadable) / "result.json").mkdir()  # opens, but fails when it is read
    shutil.rmtree(folder(daemon, no_folder))
    restored = new_daemon(worker=WORKER)
    run = daemon.command("backup", restored.state)
    assert run.returncode == 3, run.stderr
    all_files = ["job.json", "result.json", "steps/0/step.bin", "steps/1/step.bin"]
    assert re.findall(r"not saved: .*/jobs/(\w+)/(\S+):", run.stderr) == [
        (no_step, "steps/0/step.bin"),
        (unreadable, "result.json"),
        *((no_folder, name) for name in all_files),
    ]
    assert (folder(restored, no_step) / "steps/1/step.bin").stat().st_size == 20000
    for each in (daemon, restored.start()):
        assert listed(each) == made[::-1]
        for route, name in (
            (f"{no_step}/steps/0/error.svg", "step.bin"),
            (f"{unreadable}/result", "result.json"),
            (f"{no_folder}/input", "job.json"),
        ):
            assert name in each.get(f"/v1/jobs/{route}").json["detail"]
        for job_id in made[:3]:
            assert each.request("DELETE", f"/v1/jobs/{job_id}").status == 204
        assert len(each.get(f"/v1/jobs/{whole}/result").json["steps"]) == 2
        assert each.command("backup", each.folder / "again").returncode == 0


def submit_despite_kills(daemon, name, script, token):
    while True:
        with contextlib.suppress(OSError, http.client.HTTPException):
            posted = job(script, name=name)
            return daemon.submit(posted, token=token, headers={"Idempotency-Key": name})
        time.sleep(0.01)


def kill_something(daemon, chance, departed):
    workers = children(daemon)
    if workers and chance.random() < 0.5:
        with contextlib.suppress(ProcessLookupError):
            os.kill(chance.choice(workers), signal.SIGKILL)
        return
    departed += workers
    daemon.kill()
    if chance.random() < 0.25:  # and again while it recovers
        daemon.launch()
        time.sleep(chance.uniform(0, 0.03))
        daemon.kill()
    daemon.start()


def test_every_job_ends_once_through_random_kills(tmp_path):
    """ABUT_KILLS=200 makes the long run, over 1,000 jobs."""
    kills = int(os.environ.get("ABUT_KILLS", "16"))
    chance = random.Random(6)
    daemon = Daemon(tmp_path, worker=WORKER, max_crashes=kills + 1).start()
    tokens = [daemon.add_user(name) for name in "abc"]
    made, endings, departed = {}, {}, []
    try:
        with ThreadPoolExecutor(5) as pool:
            for round_number in range(kills):
                for name in (f"{round_number}-{n}" for n in range(5)):
                    script = f"step sleep:{chance.uniform(0, 0.02)} step"
                    token = chance.choice(tokens)
                    made[name] = pool.submit(submit_despite_kills, daemon, name, script, token)
                time.sleep(chance.expovariate(15))
                kill_something(daemon, chance, departed)
                for entry in daemon.get("/v1/jobs?state=succeeded&limit=200").json["jobs"]:
                    assert endings.setdefault(entry["id"], entry) == entry

        assert sorted(listed(daemon)) == sorted(future.result() for future in made.values())
        for name, future in made.items():
            status = daemon.wait(job_id := future.result())
            assert (status["state"], len(status.pop("steps"))) == ("succeeded", 2)
            assert endings.get(job_id, status) == status
            assert daemon.get(f"/v1/jobs/{job_id}/result").json["name"] == name
            assert len(attempts(daemon, job_id)) <= status["attempts"]
            sizes = [path.stat().st_size for path in folder(daemon, job_id).glob("steps/*/*")]
            assert sizes == [20000, 20000]
            assert list(folder(daemon, job_id).glob("*.tmp")) == []
    finally:
        daemon.stop()
    log = daemon.log.read_text()
    assert set(Counter(re.findall(r"job (\w+) succeeded", log)).values()) == {1}
    assert departed and not any(map(is_running, departed))
    assert query(daemon, "PRAGMA integrity_check") == [("ok",)]
    assert query(daemon, "SELECT * FROM runs") == []
    assert query(daemon, "SELECT state, sum(jobs) FROM tallies WHERE jobs != 0 GROUP BY state") == [
        ("succeeded", len(made))
    ]
    print(len(made), "jobs;", log.count("will run again"), "attempts were cut short")


def test_a_state_directory_of_format_1_opens(new_daemon):
    """The files under formats/ are frozen: a later version must open them as they are."""
    daemon = new_daemon()
    shutil.copytree(SOURCE / "tests/system/formats/state-1", daemon.state)
    with contextlib.closing(sqlite3.connect(daemon.state / "abut.db")) as database:
        database.executescript((daemon.state / "abut.sql").read_text())
    daemon.start()
    jobs = {entry["name"]: entry for entry in daemon.get("/v1/jobs").json["jobs"]}
    for name, state in [
        ("done", "succeeded"),
        ("lost", "failed"),
        ("dropped", "cancelled"),
        ("interrupted", "succeeded"),
        ("waiting", "succeeded"),
    ]:
        assert daemon.wait(jobs[name]["id"])["state"] == state
    done = jobs["done"]
    assert done["summary"]["guaranteed"] and "suspect" not in done["summary"]
    force = daemon.get(done["links"]["result"]).json["contacts"]["seat"]["force"]
    assert force[1] == pytest.approx(20)
    assert daemon.get(done["links"]["steps"] + "/last/mesh.json").json["cells"]
    posted = daemon.get(done["links"]["input"]).body
    assert daemon.submit(posted, headers={"Idempotency-Key": "first"}) == done["id"]
    assert listed(daemon, "label=part=seat") == [done["id"]]
    assert jobs["lost"]["owner"] == "ana"
    assert "ana user revoked" in " ".join(daemon.command("token", "list").stdout.split())
