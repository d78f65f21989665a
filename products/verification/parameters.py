"""A request's parameters, for the pages and the API alike, with defaults that suit the data at hand."""

from datetime import UTC, datetime, timedelta
from typing import Any

from django.db.models import Max, Min, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _
from rest_framework import serializers

from products.common.areas import parse_box, split_codes
from products.ingest.models import Volume
from products.network.areas import validate_known_codes
from products.network.models import Site
from products.reports.models import Report, ReportOrigin
from products.storms.models import Cell
from products.verification.scores.query import Query
from radar.scores.groups import BREAKDOWNS

_LONGEST_YEARS = 30
_LONGEST = timedelta(days=366 * _LONGEST_YEARS)
_YEARS = range(1900, 2200)
_DEFAULT_CELLS = 200_000
_MINUTE = timedelta(minutes=1)


class Number(serializers.FloatField):
    def __init__(self, low: float, high: float, help_text: str) -> None:
        super().__init__(min_value=low, max_value=high, required=False, help_text=help_text)

    def to_internal_value(self, data: Any) -> float:
        number = super().to_internal_value(data)
        if number != number:  # NaN passes every limit
            self.fail("invalid")
        return number


class TimeField(serializers.DateTimeField):
    def __init__(self, help_text: str) -> None:
        super().__init__(required=False, help_text=help_text)

    def enforce_timezone(self, value: datetime) -> datetime:
        if value.year not in _YEARS:
            raise serializers.ValidationError(_("Give a time between the years 1900 and 2199."))
        return super().enforce_timezone(value).astimezone(UTC)


class QuerySerializer(serializers.Serializer):
    since = TimeField(f"Inclusive. By default the start of the data, or of its last {_DEFAULT_CELLS:,} cells.")
    until = TimeField("Inclusive. By default the end of the data.")
    site = serializers.ListField(
        child=serializers.CharField(allow_blank=True), required=False, help_text="Radars' codes. By default all."
    )
    in_bbox = serializers.CharField(required=False, help_text="west,south,east,north in WGS84 degrees.")
    admin_code = serializers.CharField(
        required=False, validators=[validate_known_codes], help_text="Administrative codes, separated by commas."
    )
    simulated = serializers.BooleanField(
        required=False,
        allow_null=True,
        help_text="Score simulated data, not real. By default only where there is nothing real to score.",
    )
    size_mm = Number(0, 200, "The least hail that counts; 0 is any. By default what each method claims: 20 or any.")
    radius_km = Number(1, 50, f"From a cell to its report. Default {Query.radius_km:g}.")
    before_min = Number(0, 120, f"The window starts this long before a report. Default {Query.before_min:g}.")
    after_min = Number(0, 60, f"The window ends this long after it. Default {Query.after_min:g}.")
    max_range_km = Number(10, 460, f"From the radar. Default {Query.max_range_km:g}.")
    source = serializers.ListField(  # type: ignore[assignment]
        child=serializers.CharField(allow_blank=True),
        required=False,
        help_text=f"Of the reports: {', '.join(ReportOrigin.values)}. By default all.",
    )
    vouched = serializers.BooleanField(
        required=False, allow_null=True, help_text="Leave out anonymous reports that no forecaster has confirmed."
    )
    max_uncertainty_km = Number(0, 200, f"Of a report's position. Default {Query.max_uncertainty_km:g}.")
    seeded = serializers.ChoiceField(
        ["include", "exclude", "only"], required=False, help_text="Storms that a suppression post has worked on."
    )
    where = serializers.ChoiceField(
        ["everywhere", "observers", "reports"],
        required=False,
        help_text="Score `everywhere` (default), near `observers`, or only in the windows of `reports`.",
    )
    count = serializers.ChoiceField(
        ["cells", "storms", "whole_storms"],
        required=False,
        help_text="`cells` counts each cell in each volume (default). `storms` counts each track of each radar once. "
        "`whole_storms` counts each storm once, however many tracks and radars it has.",
    )

    def validate_site(self, codes: list[str]) -> tuple[str, ...]:
        return split_codes(",".join(codes).upper())

    def validate_source(self, sources: list[str]) -> tuple[str, ...]:
        named = split_codes(",".join(sources))
        if not set(named) <= set(ReportOrigin.values):
            raise serializers.ValidationError(_("Choose among %(names)s.") % {"names": ", ".join(ReportOrigin.values)})
        return named

    def validate_vouched(self, vouched: bool | None) -> bool:
        return bool(vouched)

    def validate_in_bbox(self, text: str) -> tuple[float, ...]:
        return parse_box(text).extent

    def validate(self, given: dict[str, Any]) -> dict[str, Any]:
        if "since" in given and "until" in given and given["since"] > given["until"]:
            raise serializers.ValidationError({"until": _("The period must end after it starts.")})
        site = given.get("site", ())
        if given.get("simulated") is None:
            real = _volumes(site, False).exists() and Report.objects.accepted().filter(simulated=False).exists()
            given["simulated"] = not real and _volumes(site, True).exists()
        if "since" not in given or "until" not in given:
            given["since"], given["until"] = _period(site, given["simulated"], given.get("since"), given.get("until"))
        if given["until"] - given["since"] > _LONGEST:
            message = _("A period may be at most %(years)d years long.") % {"years": _LONGEST_YEARS}
            raise serializers.ValidationError({"since": message})
        return given

    @property
    def query(self) -> Query:
        return Query(
            **{name: value for name, value in self.validated_data.items() if name in Query.__dataclass_fields__}
        )


class BreakdownSerializer(QuerySerializer):
    by = serializers.MultipleChoiceField(choices=BREAKDOWNS, required=False, help_text="What to break scores down by.")

    @property
    def breakdowns(self) -> list[str]:
        return [way for way in BREAKDOWNS if way in self.validated_data.get("by", ())]


def _volumes(site: tuple[str, ...], simulated: bool) -> QuerySet:
    return _of_sites(Volume.objects.measured(), site).filter(simulated=simulated)


def _of_sites(rows: QuerySet, site: tuple[str, ...]) -> QuerySet:
    return rows.filter(site__in=list(Site.objects.filter(code__in=site))) if site else rows


def _period(
    site: tuple[str, ...], simulated: bool, since: datetime | None, until: datetime | None
) -> tuple[datetime, datetime]:
    sources = _volumes(site, simulated), Report.objects.accepted().filter(simulated=simulated)
    times = [time for rows in sources for time in rows.aggregate(Min("time"), Max("time")).values() if time]
    times = [time.replace(second=0, microsecond=0) for time in times or [timezone.now()]]
    until = until or max(max(times) + _MINUTE, since or times[0])
    if since is None:
        cells = _of_sites(Cell.objects.filter(simulated=simulated, time__lte=until), site)
        too_many = cells.order_by("-time").values_list("time", flat=True)[_DEFAULT_CELLS : _DEFAULT_CELLS + 1]
        since = max(min(*times, until), until - _LONGEST, *too_many)
    return since, until
