"""What `make install`, `make dist` and ./quickstart deliver. tests/install.sh has the slow forms."""

import os
import re
import socket
import subprocess
import urllib.request
from pathlib import Path

import pytest
from command import ALL_FILES, names_in
from harness import BUILD, PATIENCE, SOURCE


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def prefix(tmp_path):
    if "ABUT_PREFIX" in os.environ:
        return Path(os.environ["ABUT_PREFIX"])
    run("make", "-C", BUILD, "install", f"DESTDIR={tmp_path}/root")
    return next(tmp_path.glob("root/**/bin/abut")).parents[1]


def test_installed_programs_run_the_main_job(prefix, abut, new_daemon):
    example = prefix / "share/doc/abut/examples/two-blocks.json"
    abut.program = prefix / "bin/abut"
    daemon = new_daemon()
    daemon.program = prefix / "bin/abutd"
    abut.use(daemon.start())
    for verb in ("solve", "submit"):
        assert abut.json(verb, example, "--out", verb)["target_met"] is True
        assert names_in(abut.folder / verb) == ALL_FILES

    assert "two-blocks" in [each["name"] for each in daemon.get("/v1/examples").json]
    assert "openapi" in daemon.get("/v1/openapi.json").json
    script = re.search(r'<script[^>]* src="/?([^"]+)"', daemon.get("/").body.decode())
    assert daemon.get(f"/{script[1]}").status == 200
    assert {page.stem for page in prefix.glob("share/man/*/*")} >= names_in(prefix / "bin")


@pytest.mark.skipif(not (SOURCE / ".git").exists(), reason="needs a git clone")
def test_tarball_has_every_source(tmp_path):
    run("make", "-C", BUILD, "distdir", f"distdir={tmp_path}/dist")
    tracked = run("git", "-C", SOURCE, "ls-files").splitlines()
    wanted = [name for name in tracked if not name.startswith(".") and "/." not in name]
    assert [name for name in wanted if not (tmp_path / "dist" / name).exists()] == []


@pytest.mark.skipif(BUILD != SOURCE / "build", reason="./quickstart builds in build/")
def test_quickstart_copes_with_a_busy_port_and_a_second_run(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        listen = f"127.0.0.1:{busy.getsockname()[1]}"
        environment = {**os.environ, "ABUT_STATE_DIR": f"{tmp_path}/a b", "ABUT_LISTEN": listen}

        def quickstart(*arguments):
            return run(SOURCE / "quickstart", *arguments, env=environment, cwd=tmp_path)

        try:
            first, second = quickstart(), quickstart()
            assert all(re.search(r"target of \S+ met", text) for text in (first, second))
            link = re.search(r"(http://127.0.0.1:(\d+))/#token=(\S+)", first)
            assert link[0] in second
            signed_in = {"Authorization": f"Bearer {link[3]}"}
            request = urllib.request.Request(f"{link[1]}/v1/me", headers=signed_in)
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            assert direct.open(request, timeout=PATIENCE).status == 200
        finally:
            stopped = quickstart("stop")
    assert "has stopped" in stopped
    assert "No daemon" in quickstart("stop")
