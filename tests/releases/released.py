"""What each release stored and answered. A release is a folder beside the real data, named for its commit."""

import io
import json
import os
import subprocess
import tarfile

import pytest

from tests.real_data import DATA_DIR, ROOT

FOLDER = DATA_DIR.parent / "releases"
NAMES = sorted(path.name for path in FOLDER.glob("*/")) or [None]


def absent(reason):
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)


class Release:
    def __init__(self, name):
        if name is None:
            absent(f"no samples of releases in {FOLDER}; set HAILSITE_TEST_DATA to the data folder beside it")
        self.name, self.folder = name, FOLDER / name

    def json(self, name):
        return json.loads((self.folder / f"{name}.json").read_text(encoding="utf-8"))

    def source(self, target):
        """Unpacks the released commit."""
        done = subprocess.run(["git", "archive", self.name], cwd=ROOT, capture_output=True)
        if done.returncode:
            absent(f"this copy's git history lacks the commit {self.name}")
        with tarfile.open(fileobj=io.BytesIO(done.stdout)) as archive:
            archive.extractall(target, filter="data")
        return target


def lost(old, new, path="", values=True):
    """The paths of what `old` has and `new` lacks. New keys may be added. Without `values`, only keys count."""
    if isinstance(old, dict) and isinstance(new, dict):
        return [
            item
            for key, value in old.items()
            for item in (lost(value, new[key], f"{path}/{key}", values) if key in new else [f"{path}/{key} is gone"])
        ]
    if isinstance(old, list) and isinstance(new, list):
        if not values:
            return sorted({item for one in old for item in _lost_from_all(one, new, f"{path}/*")})
        if len(old) == len(new):
            return [
                item for index, pair in enumerate(zip(old, new, strict=True)) for item in lost(*pair, f"{path}/{index}")
            ]
    same = old == new if values else None in (old, new) or _kind(old) == _kind(new)
    return [] if same else [f"{path}: {str(old)[:80]} is now {str(new)[:80]}"]


def _lost_from_all(old, news, path):
    return min((lost(old, new, path, values=False) for new in news), key=len, default=[f"{path} is gone"])


def _kind(value):
    return float if type(value) is int else type(value)
