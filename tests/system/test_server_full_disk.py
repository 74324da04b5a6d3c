"""A file system with no byte free loses no job, and does not block its own cure."""

import os
import subprocess
from pathlib import Path

import pytest
from harness import Daemon, eventually
from scripted import WORKER, folder, is_running, job, listed, parked, release


@pytest.fixture
def small_disk(new_daemon):
    """A daemon whose state is on an 8 MB file system of its own."""
    daemon = new_daemon(worker=WORKER, min_free_disk="1M")
    daemon.state.mkdir()
    script = 'mount -t tmpfs -o size=8m none "$0" && echo mounted && read -r _'
    command = ["unshare", "-rm", "sh", "-c", script, daemon.state]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        if holder.stdout.readline() != b"mounted\n":
            pytest.skip("this user may not mount a tmpfs in a namespace of their own")
        daemon.prefix = ["nsenter", f"--target={holder.pid}", "-U", "-m", "--preserve-credentials"]
        daemon.state = Path(f"/proc/{holder.pid}/root{daemon.state}")
        yield daemon.start()
        daemon.stop()


def fill(daemon):
    """Takes every free byte, and returns the file that has them."""
    path = daemon.state / "filler"
    with pytest.raises(OSError, match="No space"), path.open("ab") as filler:
        filler.write(bytes(9 << 20))
    assert os.statvfs(path).f_bavail == 0
    return path


def test_a_full_disk_holds_jobs_up_and_loses_none(small_disk):
    daemon = small_disk
    old = daemon.wait(daemon.submit(job()))["id"]
    running = [daemon.submit(job("await step")) for _ in range(2)]
    queued = daemon.submit(job())
    pids = [parked(daemon, job_id)["pid"] for job_id in running]
    filler = fill(daemon)
    for job_id in running:
        release(daemon, job_id)
    eventually(lambda: not any(map(is_running, pids)))

    assert daemon.post("/v1/jobs", job()).status == 507
    assert daemon.get("/healthz").status == 503
    assert daemon.status(queued)["held"] == "the server's disk is full"
    assert daemon.get(f"/v1/jobs/{old}/result").status == 200
    daemon.kill()
    daemon.start()

    filler.unlink()
    for job_id in [*running, queued]:
        assert daemon.wait(job_id)["state"] == "succeeded"
        assert (folder(daemon, job_id) / "steps/0/step.bin").stat().st_size == 20000
    assert len(listed(daemon)) == 4


def test_the_cures_work_while_something_else_takes_every_freed_byte(small_disk):
    """More is written than the reserve holds, so the reserve must be reused."""
    daemon = small_disk
    ana = daemon.add_user("ana")
    kept, *ended = (daemon.wait(daemon.submit(job()))["id"] for _ in range(3))
    running = [daemon.submit(job("await")) for _ in range(2)]
    pids = [parked(daemon, job_id)["pid"] for job_id in running]
    queued = [daemon.submit(job(note="n" * 900)) for _ in range(40)]

    for job_id in queued + running:
        fill(daemon)
        assert daemon.post(f"/v1/jobs/{job_id}/cancel").json["state"] == "cancelled"
    eventually(lambda: not any(map(is_running, pids)))
    fill(daemon)
    assert daemon.command("token", "revoke", "ana").returncode == 0
    assert daemon.get("/v1/me", token=ana).status == 401
    for job_id in queued + ended:
        fill(daemon)
        assert daemon.request("DELETE", f"/v1/jobs/{job_id}").status == 204
        assert not folder(daemon, job_id).exists()
    assert daemon.get(f"/v1/jobs/{kept}/result").json["name"] == "block"


@pytest.mark.parametrize("end", [Daemon.stop, Daemon.kill])
def test_the_daemon_starts_on_a_full_disk_again_and_again(small_disk, end):
    daemon = small_disk
    kept, *ended = (daemon.wait(daemon.submit(job()))["id"] for _ in range(4))
    tokens = {job_id: daemon.add_user(job_id) for job_id in ended}
    for job_id in ended:
        end(daemon)
        fill(daemon)
        assert daemon.command("token", "revoke", job_id).returncode == 0
        fill(daemon)
        daemon.start()
        fill(daemon)
        assert daemon.get("/v1/me", token=tokens[job_id]).status == 401
        assert daemon.get(f"/v1/jobs/{kept}/result").json["name"] == "block"
        assert daemon.request("DELETE", f"/v1/jobs/{job_id}").status == 204
    assert listed(daemon) == [kept]


def test_without_its_reserve_the_daemon_says_that_the_disk_is_full(small_disk):
    small_disk.stop()
    (small_disk.state / "abut.db-reserve").unlink()
    filler = fill(small_disk)
    assert "its disk is full" in small_disk.refusal()[1]
    filler.unlink()
    assert small_disk.start().get("/healthz").status == 200
