"""A program written against a release keeps working."""

import json
import re
import subprocess
import sys

import pytest

from hailsite.celery import app
from hailsite.cli import main
from products.exchange.schema.document import document
from tests.real_data import ROOT, real
from tests.releases.released import lost
from tests.stack import HAILSITE

# Prints, for each name that the docs give, its parameters, or its fields and members.
SURFACE = """
import inspect, json, radar.formats, radar.simulator, radar.simulator.demo, radar.text, radar.volume

def shape(item):
    if not callable(item):
        return {}
    found = {name: [place, part.default is part.empty and part.kind is not part.VAR_KEYWORD]
             for place, (name, part) in enumerate(inspect.signature(item).parameters.items())}
    members = [name for name in dir(item) if name[0] != "_"] if inspect.isclass(item) else []
    return {"parameters": found, "members": dict.fromkeys(members, True)}

names = {
    radar.formats: radar.formats.__all__,
    radar.simulator: radar.simulator.__all__,
    radar.simulator.demo: ["demo_files", "demo_hailfall", "DEMO_ENVIRONMENT", "DEMO_SITES"],
    radar.text: ["InputError", "Text"],
    radar.volume: ["Site", "Volume", "Sweep", "PolarField"],
}
items = {f"{module.__name__}.{name}": getattr(module, name) for module in names for name in names[module]}
print(json.dumps({name: shape(item) for name, item in items.items()}))
"""
TASKS = """
import json, django
from hailsite.celery import app
django.setup()
app.loader.import_default_modules()
print(json.dumps([name for name in app.tasks if name.startswith("products.")]))
"""


def printed(program, tree):
    done = subprocess.run([sys.executable, "-c", program], cwd=tree, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_every_flag_is_still_there(release, capsys):
    for command, flags in release.json("flags").items():
        with pytest.raises(SystemExit):
            main([*command.split(), "--help"])
        assert set(flags) <= set(re.findall(r"--[\w-]+", capsys.readouterr().out)), command


def outline(node, schema, seen=()):
    """An OpenAPI document without its prose, with references followed and lists keyed by what they hold."""
    if isinstance(node, list):
        parts = [outline(item, schema, seen) for item in node]
        return (
            {f"{part['in']} {part['name']}": part for part in parts} if all("in" in part for part in parts) else parts
        )
    if "$ref" in node:
        *_, kind, name = node["$ref"].split("/")
        return {} if name in seen else outline(schema["components"][kind][name], schema, (*seen, name))
    found = {}
    for key, value in node.items():
        if key in ("allOf", "oneOf", "anyOf") and isinstance(value, list):
            for part in value:
                found = merged(found, outline(part, schema, seen))
        elif key == "enum" and isinstance(value, list):
            found[key] = dict.fromkeys(map(str, value), True)
        elif isinstance(value, dict) or key == "parameters":
            found[key] = outline(value, schema, seen)
        elif key in ("in", "name", "type"):
            found[key] = "number" if value == "integer" else value
    return found


def merged(one, other):
    both = one.keys() & other.keys()
    return (
        other | one | {key: merged(one[key], other[key]) for key in both if dict is type(one[key]) is type(other[key])}
    )


def required_inputs(schema):
    """Of each operation, the parameters and keys of the body that a client must send."""
    found = set()
    for path, operations in schema["paths"].items():
        for method, operation in operations.items():
            names = [item["name"] for item in operation.get("parameters", ()) if item.get("required")]
            for body in operation.get("requestBody", {}).get("content", {}).values():
                name = body["schema"].get("$ref", "").rpartition("/")[2]
                names += schema["components"]["schemas"].get(name, body["schema"]).get("required", ())
            found |= {(path, method, name) for name in names}
    return found


def test_every_route_parameter_and_key_of_the_api_is_still_there(release):
    old, new = release.json("openapi"), json.loads(json.dumps(document(), default=str))
    assert lost(outline(old["paths"], old), outline(new["paths"], new)) == []
    assert [item for item in required_inputs(new) - required_inputs(old) if item[0] in old["paths"]] == []


def test_analyze_still_gives_every_key(release):
    old = release.json("analyze")
    (file,) = real().rglob(old["file"])
    # This radar's own wind is too thin to give a motion, and a forecast's keys show only with one.
    air = ["--sounding", real("soundings/bmx_sounding_20080411_12Z.txt")]
    command = [HAILSITE, "analyze", file, "--sites", real("sites.csv"), *air, "--json"]
    new = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert lost(old, new, values=False) == []


def test_the_python_names_of_the_docs_take_what_they_took(source):
    old, new = printed(SURFACE, source), printed(SURFACE, ROOT)
    assert lost(old, new) == []
    added = [
        (name, parameter)
        for name, shape in old.items()
        for parameter, (_, required) in new[name].get("parameters", {}).items()
        if required and parameter not in shape["parameters"]
    ]
    assert added == []


def test_a_task_that_a_released_broker_holds_still_runs(source):
    app.loader.import_default_modules()
    old = printed(TASKS, source)
    assert old and set(old) <= set(app.tasks)


def test_no_released_migration_was_edited(source):
    files = [path.relative_to(source) for path in source.glob("products/*/migrations/0*.py")]
    assert files and [path for path in files if (ROOT / path).read_bytes() != (source / path).read_bytes()] == []


def test_the_comparison_notices_what_was_lost():
    old = {"cells": [{"posh": 50, "motion": {"speed_m_s": 9}}]}
    assert lost(old, {"cells": [{"posh": 50, "motion": {"speed_m_s": 9, "source": "track"}}]}) == []
    assert lost(old, {"cells": [{"posh": 60, "motion": {}}]}) == [
        "/cells/0/posh: 50 is now 60",
        "/cells/0/motion/speed_m_s is gone",
    ]
    assert lost(old, {"cells": [{"posh": 60.5, "motion": {}}]}, values=False) == ["/cells/*/motion/speed_m_s is gone"]
