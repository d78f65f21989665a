"""A child process that never outlives its parent."""

import contextlib
import ctypes
import os
import signal
import subprocess
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from radar.text import InputError

_PR_SET_PDEATHSIG = 1
_STEADY_S = _LONGEST_PAUSE_S = 60
_libc = ctypes.CDLL(None)


def die_with_parent(how: signal.Signals) -> None:
    _libc.prctl(_PR_SET_PDEATHSIG, int(how))


@dataclass
class Backoff:
    """The pause before a restart doubles while a part keeps dying soon after its start."""

    start_at_s: float
    pause_s: float = 0.0

    def died(self, now_s: float) -> float:
        steady = now_s - self.start_at_s >= _STEADY_S
        self.pause_s = 1 if steady else min(max(2 * self.pause_s, 1), _LONGEST_PAUSE_S)
        self.start_at_s = now_s + self.pause_s
        return self.pause_s


@dataclass
class Service:
    name: str
    command: Sequence[str]
    options: dict[str, Any] = field(default_factory=dict)  # for Popen
    stop_signal: signal.Signals = signal.SIGTERM
    grace_s: float = 10
    is_ready: Callable[[], bool] = lambda: True
    log: Path | None = None  # takes its output in place of the terminal
    process: subprocess.Popen[bytes] | None = None

    def start(self) -> None:
        with self.log.open("ab") if self.log else contextlib.nullcontext() as log:
            # In its own session, so that Ctrl-C reaches only the supervisor, which stops the parts in order.
            self.process = subprocess.Popen(
                self.command,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
                preexec_fn=lambda: die_with_parent(self.stop_signal),
                **self.options,
            )

    @property
    def running(self) -> bool:
        return self.process is not None and self.process.poll() is None

    def start_and_wait(self, timeout_s: float = 300) -> None:
        """Tries a few times, because the remains of a killed run may take a moment to let go."""
        if self.log and self.log.exists():
            self.log.replace(self.log.with_suffix(".previous.log"))
        deadline = time.monotonic() + timeout_s
        for _ in range(5):
            self.start()
            while self.running and time.monotonic() < deadline:
                if self.is_ready() and self.running:
                    return
                time.sleep(0.05)
            self.stop()
            time.sleep(1)
        said = "\n".join(self.log.read_text(errors="replace").splitlines()[-4:]) if self.log else ""
        raise InputError(f"{self.name} did not start:\n{said}", f"{self.name} 未能启动：\n{said}")

    def ask_to_stop(self) -> None:
        if self.process:
            self.process.send_signal(self.stop_signal)

    def reap(self) -> None:
        """Waits for the process, then ends whatever it left behind."""
        if not self.process:
            return
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.process.wait(self.grace_s)
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()
        self.process = None

    def stop(self) -> None:
        self.ask_to_stop()
        self.reap()
