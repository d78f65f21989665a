import argparse
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the zip to write")


def run(args: argparse.Namespace) -> int:
    from hailsite.stack.database import database

    with database(migrated=False):
        from django.db import connection
        from django.utils import timezone

        from hailsite.backup.writing import back_up
        from products.operations.models import Backup
        from products.sources.files import readable

        began, count = timezone.now(), back_up(args.file)
        if Backup._meta.db_table in connection.introspection.table_names():  # not before an upgrade that adds it
            path = args.file.absolute()
            Backup.objects.create(time=began, path=readable(str(path)), scheduled=False, size_bytes=path.stat().st_size)
        print(f"The database and {count} files are in {args.file}")
    return 0
