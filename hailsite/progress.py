"""Following queued volumes from the command line."""

import sys
import time
from collections import Counter

from tqdm import tqdm

from hailsite.stack.database import may_have_server
from products.ingest.models import Volume


def finish(ids: list[int], wait: bool) -> int:
    """Reports on the volumes, after waiting for them if asked. Returns the exit status."""
    if wait:
        with tqdm(desc="Processing", total=len(ids), unit="volume", disable=None) as bar:
            volumes = _standing(ids)
            while not all(volume.settled for volume in volumes) and may_have_server():
                time.sleep(0.2)
                volumes = _standing(ids)
                bar.total = len(volumes)
                bar.update(sum(volume.settled for volume in volumes) - bar.n)
    volumes = _standing(ids)
    for volume in volumes:
        if volume.reason:
            print(f"{volume.name}: {volume.status}: {volume.reason}", file=sys.stderr)
    counts = Counter(volume.status for volume in volumes)
    print(", ".join(f"{count} {status}" for status, count in counts.items()) or "no volumes")
    if not may_have_server():
        print("The server is not running; queued volumes are processed after `hailsite up`.", file=sys.stderr)
    bad = counts[Volume.Status.REJECTED] + counts[Volume.Status.FAILED]
    return int(bool(bad) or (wait and not all(volume.settled for volume in volumes)))


def _standing(ids: list[int]) -> list[Volume]:
    leads = {lead or pk for pk, lead in Volume.objects.filter(pk__in=ids).values_list("pk", "merged_into")}
    return list(Volume.objects.filter(pk__in=leads).only("name", "status", "reason").order_by("pk"))
