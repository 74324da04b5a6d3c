"""Holds schema/job.schema.json and the parser in agreement, by changing two jobs that between them
use every key and asking both what they make of each change."""

import copy
import json
import re
from pathlib import Path

import pytest
from command import Command
from jsonschema import Draft202012Validator

ROOT = Path(__file__).parents[2]
SCHEMA = json.loads((ROOT / "schema/job.schema.json").read_text())
VALIDATOR = Draft202012Validator(SCHEMA)
JOBS = [json.loads(path.read_text()) for path in sorted(ROOT.glob("tests/fuzz/seeds/job/*.json"))]
REMOVED = object()


def describes(schema, value):
    return VALIDATOR.evolve(schema=schema).is_valid(value)


def places(value, schema, path=()):
    """Yields (path, value, schema) for everything in a value, past references and alternatives."""
    while "type" not in schema and "enum" not in schema:
        if "$ref" in schema:
            schema = SCHEMA["$defs"][schema["$ref"].split("/")[-1]]
        else:
            (schema,) = (option for option in schema["oneOf"] if describes(option, value))
    yield path, value, schema
    if isinstance(value, dict):
        for key, member in value.items():
            own = schema.get("properties", {}).get(key, schema["additionalProperties"])
            yield from places(member, own, (*path, key))
    elif isinstance(value, list):
        for index, item in enumerate(value):
            yield from places(item, schema["items"], (*path, index))


PLACES = [(job, *place) for job in JOBS for place in places(job, SCHEMA)]
OBJECTS = [place for place in PLACES if "properties" in place[-1]]


def subschemas(schema):
    if isinstance(schema, dict):
        yield schema
    for member in schema.values() if isinstance(schema, dict) else schema:
        if isinstance(member, dict | list):
            yield from subschemas(member)


def changed(job, path, value):
    job = copy.deepcopy(job)
    parent = job
    for key in path[:-1]:
        parent = parent[key]
    if value is REMOVED:
        del parent[path[-1]]
    else:
        parent[path[-1]] = value
    return job


def pointer(path):
    return "".join(f"/{key}" for key in path)


@pytest.fixture
def faults(tmp_path):
    """For each of some jobs, the parser's faults as {pointer: detail}."""
    abut = Command(tmp_path)

    def ask(jobs):
        names = [abut.save(job, f"{index}.json") for index, job in enumerate(jobs)]
        lines = abut.start("validate", "--json", *names).communicate()[0].splitlines()
        assert len(lines) == len(jobs) > 0
        replies = [json.loads(line) for line in lines]
        listed = [[] if "valid" in reply else reply["error"]["errors"] for reply in replies]
        return [{fault["pointer"]: fault["detail"] for fault in each} for each in listed]

    return ask


def test_the_schema_and_its_examples_are_valid(faults):
    Draft202012Validator.check_schema(SCHEMA)
    for schema in subschemas(SCHEMA):
        for example in schema.get("examples", []):
            assert describes(schema, example), example
    jobs = JOBS + SCHEMA["examples"]
    assert all(VALIDATOR.is_valid(job) for job in jobs)
    assert not any(faults(jobs))


def test_the_jobs_use_every_key():
    used = {(id(schema), key) for _, _, value, schema in OBJECTS for key in value}
    for schema in subschemas(SCHEMA):
        if schema.get("additionalProperties") is False:
            assert [key for key in schema["properties"] if (id(schema), key) not in used] == []


def test_both_know_the_same_keys_and_words(faults):
    cases = [(job, (*path, "zzzz"), schema["properties"]) for job, path, _, schema in OBJECTS]
    cases += [(job, path, schema["enum"]) for job, path, _, schema in PLACES if "enum" in schema]
    answers = faults([changed(job, path, "zzzz") for job, path, _ in cases])
    for (_, path, words), answer in zip(cases, answers, strict=True):
        known = re.search(r"known: (.*)", answer[pointer(path)])[1].split(", ")
        assert set(known) == set(words), path


def test_both_require_the_same_keys(faults):
    cases = [
        (job, (*path, key), describes(schema, {k: v for k, v in value.items() if k != key}))
        for job, path, value, schema in OBJECTS
        if path
        for key in value
    ]
    cases += [(job, (key,), key not in SCHEMA["required"]) for job in JOBS for key in job]
    # Without `files`, abut looks on the disk before the parser is asked.
    cases = [case for case in cases if case[1] != ("files",)]
    answers = faults([changed(job, path, REMOVED) for job, path, _ in cases])
    for (_, path, is_optional), answer in zip(cases, answers, strict=True):
        # Elsewhere there may be faults either way, such as a load on an edge that lost its name.
        is_missed = pointer(path) in answer or pointer(path[:-1]) in answer
        assert is_missed != is_optional, (path, answer)


def test_both_refuse_a_value_of_another_type(faults):
    cases = [(job, path, 7 if value is True else True) for job, path, value, _ in PLACES if path]
    answers = faults([changed(*case) for case in cases])
    for (_, path, _), answer in zip(cases, answers, strict=True):
        assert pointer(path) in answer, (path, answer)


def test_both_have_the_same_ranges(faults):
    cases = []
    for job, path, _, schema in PLACES:
        step = 1 if schema.get("type") == "integer" else 1e-6
        for keyword, inward in (("inimum", step), ("aximum", -step)):
            if "m" + keyword in schema:
                limit = schema["m" + keyword]
                cases += [(job, path, limit - inward, False), (job, path, limit, True)]
            if "exclusiveM" + keyword in schema:
                limit = schema["exclusiveM" + keyword]
                cases += [(job, path, limit, False), (job, path, limit + inward, True)]
    percentage = SCHEMA["properties"]["target_accuracy"]
    for text in ("0%", "0.0%", ".5%", "99.9 %", "100%", "%", "-1%", "1,5%", "2%%"):
        cases.append((JOBS[0], ("target_accuracy",), text, describes(percentage, text)))
    answers = faults([changed(job, path, value) for job, path, value, _ in cases])
    for (_, path, value, is_allowed), answer in zip(cases, answers, strict=True):
        assert (pointer(path) not in answer) == is_allowed, (path, value, answer)


@pytest.mark.parametrize(
    ("job", "path", "value"),
    [(JOBS[0], ("contacts", 0, "offset"), 0.1), (JOBS[1], ("method", "resolve_peaks"), True)],
    ids=["offset-and-gap", "resolve_peaks-and-elements"],
)
def test_both_refuse_keys_that_exclude_each_other(faults, job, path, value):
    job = changed(job, path, value)
    assert not VALIDATOR.is_valid(job)
    assert "cannot go with" in faults([job])[0][pointer(path)]


def test_the_manuals_examples_are_valid(faults):
    """A page's first example is a whole job, and later ones replace some of its keys."""
    jobs = []
    for page in ("job.md", "meshes.md"):
        blocks = re.findall(r"```json\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)
        assert blocks, page
        jobs += [json.loads(blocks[0]) | json.loads(block) for block in blocks]
    for job, answer in zip(jobs, faults(jobs), strict=True):
        VALIDATOR.validate(job)
        assert answer == {}
