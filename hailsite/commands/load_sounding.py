import argparse
import sys
from pathlib import Path

from hailsite.commands.arguments import TIME_HELP, iso_time, stored_site


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--site", help="the radar that a sounding with no position belongs to")
    parser.add_argument("--time", type=iso_time, help=f"of a sounding with none inside ({TIME_HELP})")


def load(args: argparse.Namespace) -> int:
    from products.network.soundings import import_soundings

    result = import_soundings(args.file.read_bytes(), stored_site(args.site) if args.site else None, args.time)
    for reason in result.skipped:
        print(f"skipped {reason}", file=sys.stderr)
    print(f"{result.stored} soundings stored")
    return 0 if result.stored else 1
