"""Checks real replies against schema/openapi.json and the schemas that it refers to."""

import json
import re
from urllib.parse import urlsplit

import jsonschema
from harness import SOURCE

SCHEMAS = SOURCE / "schema"
OPENAPI = json.loads((SCHEMAS / "openapi.json").read_text())
METHODS = ("get", "post", "put", "patch", "delete")


def validate(value, schema):
    resolver = jsonschema.RefResolver((SCHEMAS / "openapi.json").as_uri(), OPENAPI)
    jsonschema.Draft202012Validator(schema, resolver=resolver).validate(value)


def find_operation(method, target):
    for pattern, item in OPENAPI["paths"].items():
        if re.fullmatch(re.sub(r"\{\w+\}", "[^/]+", pattern), urlsplit(target).path):
            return item.get(method.lower())
    return None


def check_reply(method, target, reply, unchecked=()):
    """`unchecked` names operations whose successful bodies come from a stand-in."""
    operation = find_operation(method, target)
    if not operation:
        return
    responses = operation["responses"]
    anywhere = (400,) if "%00" in target else (403, 415, 500, 503)
    assert str(reply.status) in responses or reply.status in anywhere, reply
    response = responses.get(str(reply.status), responses["default"])
    if "$ref" in response:
        response = OPENAPI["components"]["responses"][response["$ref"].rpartition("/")[2]]
    for name, header in response.get("headers", {}).items():
        assert name in reply.headers or not header.get("required")
    if "content" not in response:
        assert reply.body == b""
        return
    content = response["content"]
    schema = (
        content["*/*"] if "*/*" in content else content[reply.headers.get_content_type()]
    ).get("schema")
    if schema and not (reply.status == 200 and operation["operationId"] in unchecked):
        validate(reply.json, schema)
