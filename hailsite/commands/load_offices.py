import argparse
from pathlib import Path

from hailsite.commands.arguments import print_account


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")


def load(args: argparse.Namespace) -> int:
    from products.network.offices.table import import_offices
    from radar.tables import read_limited

    loaded = import_offices(read_limited(args.file))
    print_account(loaded.account, ())
    print(f"{loaded.stored} offices stored")
    return 0
