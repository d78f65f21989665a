import jsonschema
import pytest
from drf_spectacular.drainage import GENERATOR_STATS
from drf_spectacular.validation import validate_schema

from products.exchange.layers import LAYERS
from products.exchange.schema.document import document
from radar.judge.methods import METHODS
from tests.products.exchange.rows import act, client, listed, warn


def test_the_schema_is_valid_and_generates_without_a_warning(capsys):
    GENERATOR_STATS.reset()
    validate_schema(document.__wrapped__())
    assert not GENERATOR_STATS, capsys.readouterr().err


def exact(schema):
    """As JSON Schema, in which an object has just the keys that are described, and all of them."""
    if isinstance(schema, list):
        return [exact(item) for item in schema]
    if "$ref" in schema:
        return exact(document()["components"]["schemas"][schema["$ref"].rpartition("/")[2]])
    assert schema.keys() & {"type", "allOf", "oneOf", "anyOf", "enum"}, f"{schema} says nothing"
    strict = {
        key: exact(value) if key in ("items", "allOf", "oneOf", "anyOf") else value for key, value in schema.items()
    }
    if "properties" in schema:
        strict["properties"] = {name: exact(part) for name, part in schema["properties"].items()}
        strict |= {"required": list(schema["properties"]), "additionalProperties": False}
    elif schema.get("type") == "object":
        strict["additionalProperties"] = exact(schema["additionalProperties"])
    return {"anyOf": [{"type": "null"}, strict]} if schema.get("nullable") else strict


def test_real_answers_have_just_the_keys_and_types_that_the_schema_gives(filled):
    cell = min(listed(filled, "cells", "level=severe"))
    act(warning := warn(cell=cell), "update")
    reader = client("forecaster")
    for path in [*(f"/api/v1/{name}/" for name in (*LAYERS, "changes")), "/api/v1/warnings/{id}/versions/"]:
        schema = document()["paths"][path]["get"]["responses"]["200"]["content"]["application/json"]["schema"]
        page = reader.get(path.format(id=warning), {"exercises": True}).json()
        assert page.get("features") or page["results"]
        error = jsonschema.exceptions.best_match(jsonschema.Draft4Validator(exact(schema)).iter_errors(page))
        assert not (error and (path, error.json_path, error.message[-300:]))
    methods = document()["components"]["schemas"]["Cell"]["properties"]["properties"]["properties"]["methods"]
    assert list(methods["properties"]) == list(METHODS)


@pytest.mark.django_db
def test_an_answer_is_sent_again_only_if_it_has_changed():
    reader = client()
    for path in ("/api/v1/messages.atom", "/api/v1/warnings/", "/api/v1/changes/", "/ogc/collections/warnings/items"):
        first = reader.get(path)
        assert "private" in first["Cache-Control"]
        assert reader.get(path, HTTP_IF_NONE_MATCH=first["ETag"]).status_code == 304
        warn()
        assert reader.get(path, HTTP_IF_NONE_MATCH=first["ETag"]).status_code == 200


@pytest.mark.django_db
@pytest.mark.parametrize(
    "body",
    [
        b"[" * 100_000,
        b'{"a":' * 40 + b"1" + b"}" * 40,
        b'{"level":"\\ud800"}',
        b'{"size_mm":1e999}',
        b"\xff",
        b" " * 2**22,
    ],
    ids=["endless", "deep", "surrogate", "huge", "not UTF-8", "long"],
)
def test_a_body_that_nothing_could_store_is_refused_in_the_one_error_format(body):
    response = client("forecaster").post("/api/v1/warnings/", body, content_type="application/json")
    assert (response.status_code, list(response.json())) == (400, ["code", "detail"])


def test_the_browsable_page_works_offline_and_tries_a_request(page_as):
    page = page_as("exporter")
    page.goto("/api/v1/docs/")
    page.click("#operations-tag-changes")
    page.click(".opblock-summary-control")
    page.click(".try-out__btn")
    page.click(".execute")
    assert '"cursor"' in page.inner_text(".live-responses-table .highlight-code")


@pytest.mark.django_db
def test_every_time_filter_takes_any_zone_and_names_a_time_beyond_the_calendar():
    reader, tried = client(), 0
    for path, operations in document()["paths"].items():
        url = path.replace("{extension}", "csv")
        if "get" in operations and "{" not in url and "verification" not in url:
            for parameter in operations["get"].get("parameters", ()):
                if parameter["schema"].get("format") == "date-time":
                    name, tried = parameter["name"], tried + 1
                    assert reader.get(url, {name: "2024-06-01T08:00:00-22:10"}).status_code == 200, (url, name)
                    assert list(reader.get(url, {name: "0001-01-01T00:00:00+08:00"}).json()["fields"]) == [name]
    assert tried > 30
