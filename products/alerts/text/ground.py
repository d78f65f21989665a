"""What a warning says of hail that has been seen on the ground. Nothing here comes from a sender's own words."""

from collections.abc import Iterable

from products.alerts.decisions.evidence import ReportSnapshot, reports_in
from products.alerts.decisions.statements import Statement
from radar.text import Text

_MOST_NAMED = 3


def fallen(said: Statement) -> Text:
    """A whole sentence, or nothing."""
    if not (reports := reports_in(said.evidence)):
        return Text("", "")
    places = _places(said)
    more = len(places) > _MOST_NAMED
    en = "; ".join(one.en for one in places[:_MOST_NAMED]) + " and other places" * more
    zh = "、".join(one.zh for one in places[:_MOST_NAMED]) + "等地" * more
    size_mm = max(one["diameter_mm"] or 0 for one in reports)
    size = (
        Text(f", with stones of about {size_mm:.0f} mm", f"，最大直径约{size_mm:.0f}毫米") if size_mm else Text("", "")
    )
    return Text(f"Hail has fallen in {en}{size.en}.", f"{zh}已出现冰雹{size.zh}。")


def with_fallen(template: Text) -> Text:
    """A template that has no place for that sentence gets one: before the storm, or else at the end."""

    def placed(own: str, gap: str) -> str:
        if "{fallen}" in own:
            return own
        return own.replace("{storm}", f"{{fallen}}{gap}{{storm}}", 1) if "{storm}" in own else f"{own}{gap}{{fallen}}"

    return Text(placed(template.en, " "), placed(template.zh, ""))


def without_fallen(typed: str, earlier: Iterable[Statement]) -> str:
    """An edited text is kept without that sentence, which each message writes anew from the reports that stand."""
    sentences = {words for said in earlier if (one := fallen(said)).zh for words in (one.en, one.zh)}
    for sentence in sorted(sentences, key=len, reverse=True):
        typed = typed.replace(f"{sentence} ", "").replace(sentence, "")
    return typed


def fallen_short_zh(said: Statement) -> str:
    """The same for a short message, with one place."""
    places = _places(said)
    return f"{places[0].zh}{'等地' * (len(places) > 1)}已出现冰雹。" if places else ""


def _places(said: Statement) -> list[Text]:
    """Those with the largest stones first."""
    reports = sorted(reports_in(said.evidence), key=lambda one: -(one["diameter_mm"] or 0))
    only_county = said.counties[0]["name"] if len(said.counties) == 1 else None
    with_towns = {one["county_zh"] for one in reports if one["town_zh"]}  # "part of" such a county would add nothing
    named = [_place(one, only_county) for one in reports if one["town_zh"] or one["county_zh"] not in {"", *with_towns}]
    return list(dict.fromkeys(named)) or [Text("some places", "局地")] * bool(reports)


def _place(report: ReportSnapshot, only_county: str | None) -> Text:
    """A town needs no county in a warning that is for its county alone."""
    if not report["town_zh"]:
        return Text(f"part of {report['county']}", f"{report['county_zh']}局地")
    if report["county_zh"] in (only_county, ""):
        return Text(report["town"], report["town_zh"])
    return Text(f"{report['town']}, {report['county']}", report["county_zh"] + report["town_zh"])
