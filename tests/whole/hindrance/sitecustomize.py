"""On PYTHONPATH, this makes a radar worker's reader misbehave, by the name of the file that it reads."""

import os
import sys
import time
from pathlib import Path

if sys.orig_argv[3:6] == ["hailsite", "run", "worker"]:
    import radar.formats

    read_volume = radar.formats.read_volume
    gate = Path(os.environ["GATE"])

    def hindered(data, name):
        if name.startswith("crash"):
            os.kill(os.getpid(), 9)
        if name.startswith("hang"):
            time.sleep(3600)
        if gate.exists():  # holds the task open until the test has done its harm
            gate.with_name(f"reading-{os.getpid()}").touch()
            while gate.exists():
                time.sleep(0.02)
        return read_volume(data, name)

    radar.formats.read_volume = hindered
