"""PostgreSQL's own programs, run on our database."""

import contextlib
import os
import shutil
import subprocess
import tempfile
from typing import IO

from django.db import connection

from hailsite.stack import postgres
from radar.text import InputError

CHUNK_BYTES = 2**20


def run_client(
    name: str, arguments: list[str], source: IO[bytes] | None = None, output: IO[bytes] | None = None
) -> None:
    """With a `source` or an `output`, but not both. The password stays off the command line."""
    given = connection.settings_dict
    values = {"DATABASE": given["NAME"], **{key: given[key] for key in ("HOST", "PORT", "USER", "PASSWORD")}}
    values |= {key.upper(): value for key, value in given["OPTIONS"].items() if key.startswith(("ssl", "host"))}
    environment = os.environ | {f"PG{key}": str(value) for key, value in values.items() if value}
    command = [postgres.program(name, postgres.cluster_version()), "--no-password", *arguments]
    stdin, stdout = (subprocess.PIPE if stream else subprocess.DEVNULL for stream in (source, output))
    with tempfile.TemporaryFile("w+", errors="replace") as errors:
        with subprocess.Popen(command, env=environment, stdin=stdin, stdout=stdout, stderr=errors) as process:
            if source and process.stdin:
                with contextlib.suppress(BrokenPipeError), process.stdin:  # its exit status tells why
                    shutil.copyfileobj(source, process.stdin, CHUNK_BYTES)
            if output and process.stdout:
                shutil.copyfileobj(process.stdout, output, CHUNK_BYTES)
        if process.returncode:
            errors.seek(0)
            said = errors.read(2000).strip()
            raise InputError(f"{name} failed: {said}", f"{name} 失败：{said}")
