import argparse
from pathlib import Path

from hailsite.commands.arguments import print_account
from radar.model.datums import DATUMS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--datum", choices=DATUMS, default="wgs84", help="gcj02 for positions from Amap or WeChat")


def load(args: argparse.Namespace) -> int:
    from products.watched.table import import_watched
    from radar.tables import read_limited

    loaded = import_watched(read_limited(args.file), args.datum)
    print_account(loaded.account, ())
    print(f"{loaded.stored} watched places stored")
    return 0
