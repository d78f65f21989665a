"""The tests run with the development tools installed, so only this can see what a plain install would lack."""

import ast
import sys
import tomllib
from importlib.metadata import packages_distributions, requires

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.real_data import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
PACKAGES = ("hailsite", "products", "radar")


def installed_by(requirements, extras=("",)):
    for requirement in map(Requirement, requirements):
        if not requirement.marker or any(requirement.marker.evaluate({"extra": extra}) for extra in extras):
            yield canonicalize_name(requirement.name)
            yield from installed_by(requires(requirement.name) or [], ("", *requirement.extras))


def is_optional(node):
    if isinstance(node, ast.Try):
        return any(handler.type and ast.unparse(handler.type) == "ImportError" for handler in node.handlers)
    return isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"


def imported_by(node):
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        yield node.module
    elif not is_optional(node):
        for child in ast.iter_child_nodes(node):
            yield from imported_by(child)


def test_the_source_imports_only_what_a_plain_install_has():
    plain, owners = set(installed_by(PROJECT["dependencies"])), packages_distributions()
    users = {
        module.partition(".")[0]: path
        for package in PACKAGES
        for path in (ROOT / package).rglob("*.py")
        for module in imported_by(ast.parse(path.read_text()))
    }
    foreign = users.keys() - sys.stdlib_module_names - set(PACKAGES)
    assert "django" in foreign
    assert not {name: users[name] for name in foreign if not plain & set(map(canonicalize_name, owners[name]))}
