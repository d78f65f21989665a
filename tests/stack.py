"""The whole product as a user runs it: `hailsite up` in a data folder of its own."""

import contextlib
import os
import socket
import subprocess
import sys
import time
from pathlib import Path

import psutil
import psycopg
import requests

HAILSITE = str(Path(sys.executable).with_name("hailsite"))


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def eventually(condition, timeout_s=120):
    """The first true value of `condition()`."""
    deadline, pause_s = time.monotonic() + timeout_s, 0.1
    while not (value := condition()):
        assert time.monotonic() < deadline, f"{condition} did not come true in {timeout_s} s"
        time.sleep(pause_s)
        pause_s = min(1.5 * pause_s, 0.7)  # each look takes the processor from the server that it waits for
    return value


class Stack:
    def __init__(self, folder, *arguments, **environment):
        self.folder, self.arguments, self.port = Path(folder), arguments, free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.log = self.folder.with_suffix(".log")
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("DJANGO_")}
        self.environment = inherited | {"HAILSITE_DATA_DIR": str(folder)} | environment
        self.process = self.authorization = None
        self.program = [HAILSITE]

    def migrated(self):
        """Takes a copy of the empty, migrated cluster that scripts/test makes. Without one, the product migrates."""
        if cluster := os.environ.get("MIGRATED_CLUSTER"):
            self.folder.mkdir(mode=0o700)
            subprocess.run(["cp", "--archive", cluster, self.folder / "postgres"], check=True)
        return self

    def __enter__(self):
        try:
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.stop()
        print(self.log.read_text())  # pytest shows it where a test failed

    def start(self):
        with self.log.open("a") as log:
            command = [*self.program, "up", "--port", str(self.port), *map(str, self.arguments)]
            self.process = subprocess.Popen(command, env=self.environment, stdout=log, stderr=log, cwd="/")
        eventually(lambda: self.process.poll() is not None or self.is_healthy(), 400)
        assert self.process.poll() is None

    def stop(self):
        if self.process:
            self.process.terminate()
            self.process.wait(120)

    def is_healthy(self):
        try:
            return requests.get(f"{self.url}/healthz", timeout=30).ok
        except requests.ConnectionError:
            return False

    def processes(self, containing=""):
        found = []
        for child in psutil.Process(self.process.pid).children(recursive=True):
            with contextlib.suppress(psutil.Error):
                if containing in " ".join(child.cmdline()):
                    found.append(child)
        return found

    def connect(self):
        return psycopg.connect(host=str(self.folder / "postgres"), user="hailsite", autocommit=True)

    def command(self, *words, check=True):
        command = [*self.program, *map(str, words)]
        result = subprocess.run(command, env=self.environment, capture_output=True, text=True)
        assert not check or result.returncode == 0, result.stderr
        return result

    def token(self, role):
        return self.command("token", f"test-{role}", "--role", role).stdout.strip()

    def request(self, method, path, **options):
        """As an administrator."""
        self.authorization = self.authorization or {"Authorization": f"Token {self.token('admin')}"}
        url = path if path.startswith("http") else self.url + path
        return requests.request(method, url, headers=self.authorization, timeout=120, **options)

    def rows(self, name, **query):
        """Every page of a list of the API."""
        rows, url = [], f"/api/v1/{name}/"
        while url:
            response = self.request("GET", url, params=query)
            response.raise_for_status()
            page = response.json()
            rows += page["features" if "features" in page else "results"]
            url, query = page["next"], {}
        return rows

    def upload(self, data, name, **fields):
        response = self.request("POST", "/api/v1/volumes/", files={"file": (name, data)}, data=fields)
        assert response.status_code == 202, response.text
        return response.json()

    def settled(self, timeout_s=120):
        """The volumes, once none is queued or being processed."""
        busy = ("queued", "processing")
        eventually(lambda: all(volume["status"] not in busy for volume in self.rows("volumes")), timeout_s)
        return self.rows("volumes")

    def log_in(self, page):
        page.goto(f"{self.url}/login/")
        page.fill("[name=username]", "admin")
        page.fill("[name=password]", (self.folder / "admin-password").read_text().strip())
        page.click("main button")
