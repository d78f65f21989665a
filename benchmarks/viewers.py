"""Fifty people watch a province's map while volumes arrive: python -m benchmarks.viewers

Each asks what the page's scripts ask, as often. One in five watches the mosaic, and the others one radar.
"""

import http.client
import json
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from urllib.parse import urlencode

from benchmarks.network import RADARS, name_of, p95, server, tiles_around, typhoon_at, wait_until_done
from tests.stack import Stack

PEOPLE, VOLUMES = 50, 12
VOLUME_EVERY_S = 6  # five times the pace of the province's twelve radars
PROVINCE = [code for n, code in enumerate(RADARS) if n % 18 < 4 and n // 18 < 3]


def watch(stack: Stack, person: int, duration_s: float) -> list[tuple[float, int]]:
    """(seconds, status) of each request."""
    time.sleep(person * 0.2)
    code = PROVINCE[person % len(PROVINCE)]
    site, answers = "" if person % 5 == 0 else code, []
    connection = http.client.HTTPConnection("127.0.0.1", stack.port, timeout=60)

    def get(path: str, **query: object) -> dict:
        started = time.perf_counter()
        connection.request("GET", f"{path}?{urlencode({'site': site, **query})}", headers=stack.authorization)
        response = connection.getresponse()
        body = response.read()
        answers.append((time.perf_counter() - started, response.status))
        return json.loads(body) if body.startswith(b"{") else {}

    revision = version = None
    end, turn = time.monotonic() + duration_s, 0
    while time.monotonic() < end:
        if (newest := get("/map/page/changes/")["revision"]) != revision:
            revision = newest
            frame = get("/map/page/frame/", time=get("/map/page/timeline/")["frames"][-1])
            if frame["version"] != version:
                version = frame["version"]
                get(f"/map/page/cells/{frame['cells'][0]['id']}/")
                for tile in tiles_around(code if site else PROVINCE[5], 8 if site else 7, 5, 4):
                    get(tile, time=frame["time"], coverage=1, v=version)
        if (turn := turn + 1) % 5 == 0:
            get("/api/v1/warnings/")
        time.sleep(1)
    return answers


def main() -> None:
    earlier, later = (datetime.now(UTC) - timedelta(minutes=minutes) for minutes in (11, 5))
    first, second = typhoon_at(earlier), typhoon_at(later)
    with server() as stack, ThreadPoolExecutor(PEOPLE) as pool:
        for code in PROVINCE:
            stack.upload(first, name_of(code, earlier))
        stack.settled()
        alone = p95([seconds for seconds, _ in watch(stack, 1, 5)])
        people = [pool.submit(watch, stack, person, VOLUMES * VOLUME_EVERY_S) for person in range(PEOPLE)]
        for code in PROVINCE[:VOLUMES]:
            time.sleep(VOLUME_EVERY_S)
            stack.upload(second, name_of(code, later))
        answers = [answer for person in people for answer in person.result()]
        with stack.connect() as connection:
            wait_until_done(connection, len(PROVINCE) + VOLUMES)
    busy, errors = p95([seconds for seconds, _ in answers]), sum(status != 200 for _, status in answers)
    print(f"{len(answers)} requests, {errors} errors, p95 {busy * 1000:.0f} ms (target 300)")
    print(f"  which is {busy / alone:.1f} × one person's on an idle server")
    assert not errors


if __name__ == "__main__":
    main()
