import argparse
import os
from collections.abc import Callable
from pathlib import Path

PARTS = ("web", "worker", "chores", "slow", "delivery", "scheduler", "watcher")


def add_serving_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="address to listen on (default: %(default)s)")
    parser.add_argument("--port", type=_whole_number(1, 65535), default=8000, help="default: %(default)s")
    parser.add_argument("--watch", type=Path, metavar="DIR", help="take in every radar file that appears here")
    parser.add_argument(
        "--workers",
        type=_whole_number(1, 128),
        default=min(os.cpu_count() or 1, 8),
        metavar="N",
        help="volumes processed at once (default: %(default)s)",
    )


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("part", choices=PARTS)
    add_serving_arguments(parser)


def run(args: argparse.Namespace) -> int:
    # One thread a process: the cores are for more volumes at once.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from django.db import connection

    from hailsite.loading import set_up_django
    from hailsite.stack import parts, versions
    from hailsite.stack.database import migrate
    from radar.text import InputError

    supervised = os.environ.get("HAILSITE_SUPERVISED")
    if not (supervised and args.part == "web"):  # gunicorn takes this process's place, and loads the code itself
        set_up_django()
    if not supervised:
        from products.accounts.first_admin import create_first_admin

        migrate()
        versions.check_redis()
        if args.part == "web" and (password := create_first_admin()):
            print(f"Log in as admin with the password {password}", flush=True)
        connection.close()
    match args.part:
        case "web":
            parts.web(args.host, args.port)
        case "worker":
            parts.worker(args.workers)
        case "chores":
            parts.chores()
        case "slow":
            parts.slow()
        case "scheduler":
            parts.scheduler()
        case "watcher":
            from products.sources.watch import watch

            if not args.watch:
                raise InputError("the watcher needs --watch DIR", "监视进程需要 --watch 目录")
            watch(args.watch)
        case queue:
            parts.courier(queue)
    return 0


def _whole_number(low: int, high: int) -> Callable[[str], int]:
    def parse(word: str) -> int:
        if not word.isdecimal() or not low <= int(word) <= high:
            raise argparse.ArgumentTypeError(f"{word} is not a whole number from {low} to {high}")
        return int(word)

    return parse
