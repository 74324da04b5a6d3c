"""Fixtures for the tests that run the real programs."""

import pytest
from command import Command
from harness import BUILD
from scripted import WORKER, CheckedDaemon


@pytest.fixture(scope="session")
def build():
    """The folder with abutd, abut and abut-worker."""
    return BUILD


@pytest.fixture
def new_daemon(tmp_path):
    """new_daemon(*arguments, **settings) makes a Daemon, not yet started; all are stopped after."""
    made = []

    def make(*arguments, **settings):
        made.append(CheckedDaemon(tmp_path / f"daemon{len(made)}", *arguments, **settings))
        return made[-1]

    yield make
    for each in made:
        each.stop()


@pytest.fixture
def daemon(new_daemon):
    """A running daemon with the real worker, on a port of its own: see .url and .token."""
    return new_daemon().start()


@pytest.fixture
def abut(tmp_path):
    """The `abut` command, run in the test's own folder."""
    return Command(tmp_path)


@pytest.fixture
def scripted(new_daemon):
    """scripted(*arguments, **settings) starts a daemon whose worker is scripted_worker.py."""
    return lambda *arguments, **settings: new_daemon(*arguments, worker=WORKER, **settings).start()
