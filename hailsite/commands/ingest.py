import argparse
import sys
from datetime import UTC, datetime
from pathlib import Path

from hailsite.commands.arguments import add_heights, given_heights
from radar.text import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="radar files, archives or folders")
    add_heights(parser)
    parser.add_argument("--site", type=str.upper, default="", help="the radar's code, for files that have none")
    parser.add_argument("--replay", action="store_true", help="an exercise: never raise a live warning")
    parser.add_argument("--wait", action="store_true", help="wait for the results; exit 1 if a file is bad")


def run(args: argparse.Namespace) -> int:
    from tqdm import tqdm

    from hailsite.stack.database import database
    from radar.formats.names import time_in

    environment = given_heights(args)
    files = [(file, _name(file, path)) for path in args.paths for file in _files(path)]
    # Oldest first over all radars: a volume that comes late makes its neighbours' storms be followed again.
    files.sort(key=lambda file: time_in(file[1]) or datetime.max.replace(tzinfo=UTC))
    with database():
        from hailsite.progress import finish
        from products.ingest.receiving import Delivery, receive
        from radar.formats.reading import read_bounded

        delivery = Delivery(site_code=args.site[:16], environment=environment, replay=args.replay)
        ids, status = [], 0
        for file, name in tqdm(files, "Storing", unit="file", disable=None):
            try:
                data = read_bounded(file)
            except (OSError, InputError) as error:
                tqdm.write(f"{file}: {getattr(error, 'strerror', error)}", sys.stderr)
                status = 1
            else:
                ids += [volume.pk for volume in receive(data, name, delivery)]
        return finish(ids, args.wait) or status


def _name(file: Path, given: Path) -> str:
    """With the folders from the given one down, as one of them may be all that names the radar."""
    return file.name if file == given else f"{given.resolve().name}/{file.relative_to(given)}"


def _files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    found = sorted(file for file in path.rglob("*") if file.is_file() and not file.name.startswith("."))
    if not found:
        raise InputError(f"there are no files in {path}", f"{path} 中没有文件")
    return found
