"""Starting a re-run, and setting it beside the original."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from products.cases import contents
from products.cases.models import Case, Rerun
from products.cases.page.table import CaseTrack
from products.common.tasks import BACKLOG, SLOW, enqueue
from products.ingest.models import ThresholdValues
from products.rehearsals.day import USUAL_DELAY
from products.verification.scores.samples import MARGIN
from radar.model.thresholds import Threshold, Value
from radar.text import InputError
from radar.thresholds import DECLARED, check_order, validate

USUAL_DELAY_MIN = USUAL_DELAY // timedelta(minutes=1)


def start(
    case: Case,
    name: str,
    overrides: Mapping[str, object],
    author: Any = None,
    warning_settings: Mapping[str, object] | None = None,
    delay_min: int = USUAL_DELAY_MIN,
) -> Rerun:
    """The volumes around the case are judged too, as its tracks and its scores reach into them."""
    if not contents.volumes(case).exists():
        raise InputError("the case has no radar volumes", "该个例没有雷达体扫")
    volumes = list(contents.volumes(case, MARGIN).order_by("site_id", "time").values_list("pk", flat=True))
    rerun = Rerun(case=case, name=name, overrides=validate(overrides), author=author, volumes=volumes)
    for used in _used_sets(case):
        check_order({**used, **rerun.overrides})
    rerun.since, rerun.until = case.since, case.until
    rerun.warning_settings, rerun.delay_min = dict(warning_settings or {}), delay_min
    rerun.finished = 0 if rerun.overrides else len(volumes)  # with the same thresholds, the stored cells serve
    if rerun.measures and (removed := contents.volumes(case).filter(file="").count()):
        raise InputError(
            f"thresholds of measuring need the radar files, and those of {removed} volumes have been removed",
            f"修改测量阈值需要雷达原始文件，但有 {removed} 个体扫的文件已被清理",
        )
    rerun.save()
    send(rerun.pk)
    return rerun


def send(rerun_id: int) -> None:
    if Rerun.objects.rehearsing().filter(pk=rerun_id).exists():
        enqueue("products.cases.tasks.rehearse_rerun", rerun_id, queue=SLOW)
    else:
        enqueue("products.cases.tasks.advance_rerun", rerun_id, queue=BACKLOG)


def is_outdated(rerun: Rerun) -> bool:
    """Whether the case has another period or more volumes, or had some measured again, since the re-run began."""
    case, volumes = rerun.case, contents.volumes(rerun.case)
    unchanged = volumes.filter(pk__in=rerun.volumes, measured_at__lte=rerun.created_at)
    return (case.since, case.until, volumes.count()) != (rerun.since, rerun.until, unchanged.count())


def word(value: Value) -> str:
    return str(value).lower() if isinstance(value, bool) else value if isinstance(value, str) else f"{value:.12g}"


def _used_sets(case: Case) -> list[Mapping[str, Value]]:
    rows = ThresholdValues.objects.filter(pk__in=contents.volumes(case).order_by().values("thresholds"))
    return [row.as_radar().values for row in rows.order_by("pk")]


def used_values(case: Case) -> dict[str, list[str]]:
    """Each threshold's values among the case's volumes. Radars may differ."""
    sets = _used_sets(case)
    return {name: list(dict.fromkeys(word(values[name]) for values in sets)) for name in DECLARED}


@dataclass(frozen=True)
class Override:
    threshold: Threshold
    before: list[str]
    after: str


def changes(rerun: Rerun) -> list[Override]:
    used = used_values(rerun.case)
    changed = (item for name, item in DECLARED.items() if name in rerun.overrides)
    return [Override(item, used[item.name], word(rerun.overrides[item.name])) for item in changed]


@dataclass(frozen=True)
class Pair:
    """One storm in both runs. It is None in a run that did not find it."""

    before: CaseTrack | None
    after: CaseTrack | None

    @property
    def storm(self) -> CaseTrack:
        storm = self.before or self.after
        assert storm
        return storm

    @property
    def differs(self) -> bool:
        return not (self.before and self.after) or self.before.levels != self.after.levels


def pairs(before: list[CaseTrack], after: list[CaseTrack]) -> list[Pair]:
    """The storms that are notable in either run."""
    old, new = ({storm.number: storm for storm in storms} for storms in (before, after))
    notable = dict.fromkeys(storm.number for storm in (*before, *after) if storm.notable)
    return [Pair(old.get(track), new.get(track)) for track in notable]
