import argparse
from pathlib import Path

from hailsite.commands.arguments import TIME_HELP, iso_time, print_account, stored_site


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--site", help="the radar that a sounding with no position belongs to")
    parser.add_argument("--time", type=iso_time, help=f"of a sounding with none inside ({TIME_HELP})")


def load(args: argparse.Namespace) -> int:
    from products.network.environment.soundings import import_soundings
    from radar.tables import read_limited

    result = import_soundings(read_limited(args.file), stored_site(args.site) if args.site else None, args.time)
    print_account(result.account, result.skipped)
    print(f"{result.stored} soundings stored")
    return 0 if result.stored else 1
