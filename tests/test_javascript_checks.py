"""The JavaScript checks can fail: each kind of fault is planted in a copy of the scripts, and must be named."""

import re
import shutil
import subprocess

import pytest

from tests.real_data import ROOT

IMPORTS = """import { ask } from "./api.js";
import { byId } from "./dom.js";
import { clock } from "./format.js";
import { map } from "./map.js";
import { on, shownFrame, state } from "./store.js";
"""
TYPE_FAULTS = [
    'import { calendar } from "./format.js"; calendar();',
    "clock();",
    "clock(shownFrame());",
    "clock(state.frame.time);",
    "clock(shownFrame().tiem);",
    'byId("no-such-element");',
    'ask("no-such-route");',
    'on("no such event", () => {});',
    'map.setZoom("far");',
    "export const untyped = (value) => value;",
]


def checked(folder, name_of_file, faults):
    patterns = ("products/*/static/**/*.js", "scripts/javascript-types/*", "tests/javascript/*")
    for path in (path for pattern in patterns for path in ROOT.glob(pattern)):
        (folder / path.relative_to(ROOT)).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(path, folder / path.relative_to(ROOT))
    for name in ("package.json", "tsconfig.json", "eslint.config.js", "scripts/check-javascript"):
        shutil.copy(ROOT / name, folder / name)
    for name in ("node_modules", ".venv"):
        (folder / name).symlink_to(ROOT / name)
    (folder / name_of_file).write_text(faults)
    result = subprocess.run([folder / "scripts/check-javascript"], capture_output=True, text=True)
    assert result.returncode != 0
    return result


def faulty_lines(folder, faults):
    result = checked(folder, "products/maps/static/maps/faulty.js", faults)
    assert "faulty.js" in result.stdout, result.stderr
    return {int(line) for line in re.findall(r"(?:faulty\.js\(|^ +)(\d+)[,:]\d+", result.stdout, re.MULTILINE)}


def test_the_type_check_names_wrong_names_wrong_arguments_and_unhandled_nulls(tmp_path):
    first = IMPORTS.count("\n") + 1
    assert faulty_lines(tmp_path, IMPORTS + "\n".join(TYPE_FAULTS)) == set(range(first, first + len(TYPE_FAULTS)))


@pytest.mark.parametrize("fault", ["const unused = 1;", 'export const same = location.hash == "";'])
def test_the_linter_names_a_fault(tmp_path, fault):
    assert faulty_lines(tmp_path, fault) == {1}


def test_a_unit_test_that_fails_is_named(tmp_path):
    failing = 'import test from "node:test"; test("planted", () => { throw new Error(); });'
    assert "planted" in checked(tmp_path, "tests/javascript/faulty.test.js", failing).stdout
