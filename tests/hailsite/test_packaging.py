import os
import re
import subprocess
import sys
import tomllib
import zipfile

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.real_data import ROOT


def test_the_wheel_has_every_source_template_and_static_file_and_compiled_translations(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    (wheel,) = tmp_path.glob("*.whl")
    sources = [path for name in ("hailsite", "products", "radar") for path in (ROOT / name).rglob("*.*")]
    wanted = {
        path.relative_to(ROOT).as_posix().replace(".po", ".mo")
        for path in sources
        if path.suffix in (".py", ".html", ".js", ".css", ".svg", ".po")
    }
    assert len(wanted) > 200
    assert wanted - set(zipfile.ZipFile(wheel).namelist()) == set()


def test_the_lock_satisfies_every_dependency():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    lines = project["dependencies"] + [line for extra in project["optional-dependencies"].values() for line in extra]
    pins = re.findall(r"^([\w.-]+)==(\S+)", (ROOT / "requirements.lock").read_text(), re.MULTILINE)

    def is_pinned(wanted):
        return any(name == canonicalize_name(wanted.name) and version in wanted.specifier for name, version in pins)

    assert [line for line in lines if not is_pinned(Requirement(line))] == []


def test_production_settings_pass_the_deployment_check(tmp_path):
    environment = {name: value for name, value in os.environ.items() if not name.startswith("DJANGO_")}
    environment |= {"HAILSITE_DATA_DIR": str(tmp_path), "HAILSITE_URL": "https://hail.example"}
    check = [sys.executable, "manage.py", "check", "--deploy", "--fail-level", "WARNING"]
    result = subprocess.run(check, cwd=ROOT, env=environment, capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (0, "")


def test_the_migrations_match_the_models(db):
    from django.core.management import call_command

    assert call_command("makemigrations", "--check", "--dry-run") is None  # it exits where they differ
