import argparse
from pathlib import Path

from hailsite.commands.arguments import read_each


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help="files, archives or folders")


def load(args: argparse.Namespace) -> int:
    from products.network.environment.terrain import horizon_for, import_terrain
    from products.network.models import Site

    count = sum(read_each(args.files, import_terrain))
    reached = [site.code for site in Site.objects.all() if horizon_for(site)]
    print(f"{count} terrain tiles stored; radars with terrain: {', '.join(reached) or 'none'}")
    return 0
