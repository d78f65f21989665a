"""Every message of the interface has its Chinese."""

import os
import re
import shutil
import subprocess
import sys
from collections import defaultdict

import polib
import pytest

from tests.real_data import ROOT

PLACEHOLDER = re.compile(r"%(?:\(\w+\))?[.\d]*[sdfg]|\{\w*\}")


@pytest.fixture(scope="module")
def messages(tmp_path_factory):
    """(catalog, entry) for each message that the source has now."""
    copy = tmp_path_factory.mktemp("messages") / "products"
    shutil.copytree(ROOT / "products", copy, ignore=shutil.ignore_patterns("__pycache__", "migrations"))
    for app in copy.glob("*/__init__.py"):
        (app.parent / "locale").mkdir(exist_ok=True)
    environment = {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"}
    for domain in ("django", "djangojs"):
        command = [sys.executable, "-m", "django", "makemessages", "-l", "zh_Hans", "-d", domain, "--no-obsolete"]
        subprocess.run(command, cwd=copy, env=environment, check=True, capture_output=True)
    found = [(path.relative_to(copy), entry) for path in copy.rglob("*.po") for entry in polib.pofile(path)]
    assert len(found) > 100
    return found


def chinese(entry):
    return entry.msgstr or entry.msgstr_plural.get(0, "")


def test_every_message_is_translated(messages):
    assert [(str(path), entry.msgid) for path, entry in messages if not entry.translated()] == []


def test_translations_keep_their_placeholders(messages):
    def lost(entry):
        return set(PLACEHOLDER.findall(entry.msgid_plural or entry.msgid)) != set(PLACEHOLDER.findall(chinese(entry)))

    assert [entry.msgid for _, entry in messages if lost(entry)] == []


def test_apps_agree_on_a_shared_message_as_their_catalogs_are_merged(messages):
    translations = defaultdict(set)
    for path, entry in messages:
        translations[path.name, entry.msgctxt, entry.msgid].add(chinese(entry))
    assert {key: found for key, found in translations.items() if len(found) > 1} == {}


def test_each_thing_has_the_glossarys_term(messages):
    assert [chinese(entry) for _, entry in messages if re.search("信息员|人工输入|北京时间", chinese(entry))] == []
