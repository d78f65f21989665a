"""The real radar files, which are other people's and so stay outside the project."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
DATA_DIR = Path(os.environ.get("HAILSITE_TEST_DATA") or ROOT.parent / "shared" / "data")


def real(name: str = "") -> Path:
    """A file or folder of the real data. Call it inside a test or fixture."""
    if not DATA_DIR.is_dir():
        reason = f"no real radar data in {DATA_DIR}; set HAILSITE_TEST_DATA"
        if os.environ.get("CI") == "true":
            pytest.fail(reason)
        pytest.skip(reason)
    return DATA_DIR / name
