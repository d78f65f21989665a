"""The `hailsite` command. Only the chosen subcommand is imported, so that it starts quickly."""

import argparse
import importlib
import io
import os
import sys
from collections.abc import Sequence

from radar.text import InputError

# name: (module in hailsite.commands, summary)
COMMANDS = {
    "up": ("up", "run the whole product"),
    "analyze": ("analyze", "analyse radar files, with no server"),
    "rehearse": ("rehearse", "play radar files as if live, and score what people would be told"),
    "ingest": ("ingest", "hand radar files or folders to the server"),
    "import": ("load", "load sites, soundings, model fields, terrain, reports, boundaries or places"),
    "notify": ("notify", "add a recipient of the duty notices"),
    "token": ("token", "print a new API token"),
    "password": ("password", "give a user a new random password, and print it"),
    "reprocess": ("reprocess", "process a radar's stored volumes again"),
    "backup": ("backup", "write the database and every stored file to one zip"),
    "restore": ("restore", "fill a new installation from a backup"),
    "release": ("release", "let a restored copy poll servers and send things out"),
    "run": ("run", "run one part of the product, for containers and more machines"),
}


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a terminal in GBK lacks some signs, and must not end a command
    words = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(prog="hailsite", description="Hail detection and warning for weather radars.")
    subparsers = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, (module_name, summary) in COMMANDS.items():
        subparser = subparsers.add_parser(name, help=summary, description=summary)
        if words[:1] == [name]:
            module = importlib.import_module(f"hailsite.commands.{module_name}")
            module.add_arguments(subparser)
            subparser.set_defaults(run=module.run)
    args = parser.parse_args(words)
    try:
        return int(args.run(args))
    except InputError as error:
        print(f"hailsite: {error}", file=sys.stderr)
        return 1
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        print("hailsite", *filter(None, [error.filename]), error.strerror or error, sep=": ", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
