"""Compile every .po file to the .mo that Django reads. Runs as a script, and as a hook when the wheel is built."""

from pathlib import Path

import polib

ROOT = Path(__file__).resolve().parent.parent


def compile_all() -> None:
    for package in ("hailsite", "products"):
        for source in (ROOT / package).rglob("*.po"):
            polib.pofile(str(source)).save_as_mofile(str(source.with_suffix(".mo")))


if __name__ == "__main__":
    compile_all()
else:
    from hatchling.builders.hooks.plugin.interface import BuildHookInterface

    class TranslationsHook(BuildHookInterface):
        def initialize(self, version: str, build_data: dict[str, object]) -> None:
            compile_all()
