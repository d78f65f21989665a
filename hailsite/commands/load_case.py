import argparse
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")


def load(args: argparse.Namespace) -> int:
    from products.cases.archive.importing import import_case

    with args.file.open("rb") as file:
        outcome = import_case(file)
    print(f"{outcome.case.name}: {outcome.case.get_absolute_url()}", outcome.summary, *outcome.notes, sep="\n")
    return 0
