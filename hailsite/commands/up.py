import argparse

from hailsite.commands.run import add_serving_arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_serving_arguments(parser)
    parser.add_argument("--demo", action="store_true", help="add an hour of simulated storms")


def run(args: argparse.Namespace) -> int:
    from hailsite.stack.supervisor import supervise

    supervise(args.host, args.port, args.workers, args.watch, args.demo)
    return 0
