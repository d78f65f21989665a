import json
import re
import tomllib
from importlib.metadata import distributions

import pytest

from tests.real_data import ROOT

PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
PACKAGE_JSON = json.loads((ROOT / "package.json").read_text())
EXTRAS = PYPROJECT["project"]["optional-dependencies"]
# The package that each requested extra of a dependency installs.
INSTALLED_BY_EXTRA = {
    "celery[redis]": "redis",
    "drf-spectacular[sidecar]": "drf-spectacular-sidecar",
    "psycopg[binary]": "psycopg-binary",
}
PYTHON_SECTIONS = {
    "Python packages at run time": PYPROJECT["project"]["dependencies"],
    "Optional Python packages": [each for extra in EXTRAS if extra != "dev" for each in EXTRAS[extra]],
    "Python tools for building and development": EXTRAS["dev"] + PYPROJECT["build-system"]["requires"],
}


def normalised(name):
    return re.sub(r"[-_.]+", "-", name).lower()


def listed(heading):
    """The licence of each package in the table under a heading."""
    section = (ROOT / "docs" / "licences.md").read_text().split(f"\n## {heading}\n")[1].split("\n## ")[0]
    rows = re.findall(r"^\| (\S.*?) \| (`.*`) \|$", section, re.MULTILINE)
    return {name: licence for licence, names in rows for name in re.findall(r"`(.+?)`", names)}


@pytest.mark.parametrize("heading", PYTHON_SECTIONS)
def test_the_page_lists_exactly_the_direct_python_dependencies(heading):
    required = set()
    for requirement in PYTHON_SECTIONS[heading]:
        name, extra = re.match(r"([\w.-]+)(\[.*?\])?", requirement).groups()
        required.add(normalised(name))
        if extra:
            required.add(INSTALLED_BY_EXTRA[name + extra])
    assert set(listed(heading)) == required


def test_python_licences_agree_with_the_installed_packages_that_declare_an_expression():
    declared = {normalised(each.name): each.metadata.get("License-Expression") for each in distributions()}
    stated = {
        name: licence for heading in PYTHON_SECTIONS for name, licence in listed(heading).items() if declared.get(name)
    }
    assert "django" in stated
    assert stated == {name: declared[name] for name in stated}


def test_the_page_lists_exactly_the_javascript_tools_with_their_locked_licences():
    locked = json.loads((ROOT / "package-lock.json").read_text())["packages"]
    names = PACKAGE_JSON.get("dependencies", {}) | PACKAGE_JSON["devDependencies"]
    assert listed("JavaScript tools for development") == {
        name: locked[f"node_modules/{name}"]["license"] for name in names
    }
