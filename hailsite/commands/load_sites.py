import argparse
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")


def load(args: argparse.Namespace) -> int:
    from products.network.sites import import_sites

    print(f"{import_sites(args.file.read_bytes())} sites stored")
    return 0
