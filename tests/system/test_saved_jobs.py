"""Jobs as editors and people save them, through `abut` and through HTTP."""

import codecs
import json
import re

import pytest
from command import FORCE, SINK, block
from harness import Daemon

PROBE = "coin supérieur"
CLEAN = json.dumps(
    block(probes=[{"name": PROBE, "body": "block", "at": [0, 1]}]), indent=2, ensure_ascii=False
)


def changed(old, new):
    assert old in CLEAN
    return CLEAN.replace(old, new, 1).encode()


SAME = {
    "clean": CLEAN.encode(),
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16-le": codecs.BOM_UTF16_LE + CLEAN.encode("utf-16-le"),
    "utf-16-be": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "latin-1": CLEAN.encode("latin-1"),
    "comments": b"// a block\n" + changed('"nu": 0.25', '"nu": /* "E": 1, */ 0.25 // soft'),
    "trailing-commas": re.sub(r"(?<=[^,{\[])\n(?= *[]}])", ",\n", CLEAN).encode(),
    "quoted-numbers": re.sub(r"(?<= )([\d.]+)(?=,?\n)", r'"\1"', CLEAN).encode(),
    "letter-case": re.sub(
        r'"(model|plane_stress|materials|nu|rectangle|pressure|between)"',
        lambda word: word[0].upper(),
        CLEAN,
    ).encode(),
}

# Each with words that its message must hold.
AMBIGUOUS = {
    "comma-in-number": (changed('"E": 1000', '"E": "1,000"'), "/materials/rubber/E"),
    "key-twice": (changed('"E": 1000', '"E": 1000, "E": 2000'), "/materials/rubber/E: duplicate"),
    "key-in-two-cases": (changed('"nu": 0.25', '"nu": 0.25, "NU": 0.3'), "NU"),
    "bare-percentage": (changed('"model"', '"target_accuracy": 2, "model"'), "2%"),
    "cut-short": (CLEAN.encode()[:200], "line"),
}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    daemon = Daemon(tmp_path_factory.mktemp("saved")).start()
    yield daemon
    daemon.stop()


@pytest.mark.parametrize("form", SAME)
def test_gives_the_clean_files_result(abut, server, form):
    assert form == "clean" or SAME[form] != SAME["clean"]
    status = server.wait(server.submit(SAME[form]))
    results = server.get(status["links"]["result"]).json, abut.json("solve", abut.save(SAME[form]))
    for result in results:
        assert result["contacts"]["seat"]["force"][1] == pytest.approx(FORCE)
        assert result["probes"][PROBE]["displacement"][1] == pytest.approx(-SINK)


@pytest.mark.parametrize("form", AMBIGUOUS)
def test_is_refused_with_the_cause(abut, server, form):
    job, words = AMBIGUOUS[form]
    reply = server.post("/v1/jobs", job)
    assert reply.status in (400, 422)
    assert words in reply.body.decode()
    for verb in ("solve", "submit"):
        assert words in abut.use(server)(verb, abut.save(job), status=2).stderr
