import argparse
from pathlib import Path

from hailsite.commands.arguments import print_account


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument(
        "--confirm", action="store_true", help="accept positions over 5 km from the stored ones or from the files'"
    )


def load(args: argparse.Namespace) -> int:
    from products.network.sites import import_sites
    from radar.tables import read_limited
    from radar.tables.sites import read_site_table

    table = read_site_table(read_limited(args.file))
    print_account(table.account, ())
    print(f"{import_sites(table.sites, args.confirm)} sites stored")
    return 0
