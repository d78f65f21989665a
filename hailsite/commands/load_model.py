import argparse
from pathlib import Path

from hailsite.commands.arguments import print_account, read_each


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help="files, archives or folders")


def load(args: argparse.Namespace) -> int:
    from products.network.environment.forecasts import import_forecasts

    count = 0
    for loaded in read_each(args.files, import_forecasts):
        print_account(loaded.account, loaded.skipped)
        count += loaded.stored
    print(f"{count} model fields stored")
    return 0
