import argparse
from dataclasses import fields
from pathlib import Path
from typing import Any

from hailsite.commands.arguments import print_account
from radar.model.datums import DATUMS
from radar.text import InputError

CNMAPS = "cnmaps"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help=f"a file, or the word {CNMAPS} for the cnmaps-data package")
    parser.add_argument("--replace", action="store_true", help="remove the other stored divisions of the same levels")
    parser.add_argument(
        "--province", action="append", default=[], help=f"with {CNMAPS}: only this one, such as 河北 or 13 (repeatable)"
    )
    add_file_options(parser).add_argument("--level", choices=["province", "prefecture", "county"])


def add_file_options(parser: argparse.ArgumentParser) -> Any:
    group = parser.add_argument_group("where the file does not tell")
    group.add_argument("--name-field", metavar="FIELD")
    group.add_argument("--code-field", metavar="FIELD")
    group.add_argument("--layer", help="only this layer of a GeoPackage, or this file of a zip")
    group.add_argument("--crs", help="such as EPSG:4527")
    group.add_argument("--encoding", help="such as big5")
    group.add_argument("--datum", choices=DATUMS, default="wgs84", help="gcj02 for files from Amap or DataV")
    return group


def load(args: argparse.Namespace) -> int:
    from tqdm import tqdm

    from products.network.boundaries.cnmaps import cnmaps_divisions
    from products.network.boundaries.files import Account, Options, file_divisions
    from products.network.boundaries.store import store

    options = Options(**{field.name: getattr(args, field.name) for field in fields(Options)})
    if options != Options() if args.file == CNMAPS else args.province:
        raise InputError(
            f"--province goes with {CNMAPS}, and the options for files with a file",
            f"--province 只用于 {CNMAPS}，文件选项只用于文件",
        )
    divisions, account = (
        (cnmaps_divisions(args.province), Account())
        if args.file == CNMAPS
        else file_divisions(Path(args.file), options)
    )
    print_account(account.taken, account.skipped)
    counts = store(tqdm(divisions, unit=" divisions", disable=None, leave=False), args.replace)
    print(f"{counts.total()} boundaries stored ({', '.join(f'{level} {count}' for level, count in counts.items())})")
    return 0
