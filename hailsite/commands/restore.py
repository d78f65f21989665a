import argparse
import os
from pathlib import Path

from hailsite.commands.release import print_warnings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="what `hailsite backup` wrote")


def run(args: argparse.Namespace) -> int:
    from hailsite.stack.database import database

    with database(migrated=False):
        from hailsite.backup.restoring import restore

        restored = restore(args.file)
        print(f"The database and {restored.files} files are restored")
        if not restored.secret_key:
            print("This backup has no secret key. Links to places and questions need the original's file `secret-key`")
        elif os.environ.get("HAILSITE_SECRET_KEY", "") not in ("", restored.secret_key):
            print(
                "HAILSITE_SECRET_KEY is not the original's, so the links to places and questions will not work. "
                "Set it to the text of `secret-key` in the backup"
            )
        print_warnings()
    print("This copy polls no server and sends nothing out until you run `hailsite release`")
    return 0
