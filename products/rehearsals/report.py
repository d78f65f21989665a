"""A score card in words, for the terminal and for a case's page."""

from statistics import median

from products.rehearsals.card import Card, Tally
from radar.model.clock import BEIJING
from radar.text import Text

HEADINGS = (
    Text("Messages", "消息"),
    Text("Warnings", "预警"),
    Text("Again in 30 min", "30 分钟内再发"),
    Text("Hail came", "其间有雹"),
    Text("Arrivals warned", "降雹前已预警"),
    Text("Lead, min", "提前量（分钟）"),
)
ALL_OFFICES, ALL_PLACES = Text("All offices", "全部气象台"), Text("All places", "全部关注点")
NO_OFFICE = Text("No office", "无气象台")
KEY = Text(
    "Hail is what the radar itself saw: 5 km around each cell at a hail level. So this scores the warnings, and not"
    " the hail algorithm. The lead is the median. A dash means that there was nothing to count.",
    "“有雹”指雷达自身的判别：每个达到冰雹等级的单体周围 5 公里。因此这里检验的是预警，而不是冰雹算法。"
    "提前量取中位数。“–”表示没有可统计的样本。",
)


def figures(tally: Tally) -> list[str]:
    """One for each of the `HEADINGS`."""
    return [
        str(tally.messages),
        str(tally.warnings),
        _share(tally.started_again, tally.warnings),
        _share(tally.with_hail, tally.warnings),
        _share(len(tally.leads_min), tally.arrivals),
        _lead(tally),
    ]


def title(card: Card) -> Text:
    since, until = (f"{time.astimezone(BEIJING):%Y-%m-%d %H:%M}" for time in (card.since, card.until))
    return Text(
        f"Rehearsal of {card.volumes} {'SIMULATED ' * card.simulated}volumes, {since} to {until} Beijing time",
        f"推演 {card.volumes} 个{'模拟' * card.simulated}体扫，北京时 {since} 至 {until}",
    )


def totals(card: Card) -> list[tuple[Text, str]]:
    """What concerns the whole day, as pairs of a label and a value."""
    ratio = f"{card.warned_km2 / card.swath_km2:.1f}" if card.swath_km2 else "–"
    ground, reports = card.ground, card.reports
    found = [
        (Text("Warned area, km²", "预警面积（km²）"), f"{card.warned_km2:.0f}"),
        (Text("Hail swath, km²", "雹带面积（km²）"), f"{card.swath_km2:.0f}"),
        (Text("Warned area ÷ swath", "预警面积 ÷ 雹带面积"), ratio),
        (Text("Swath warned beforehand", "雹带中事先已预警的部分"), _percent(len(ground.leads_min), ground.arrivals)),
        (Text("Its lead, min", "其提前量（分钟）"), _lead(ground)),
    ]
    if card.duty_messages is not None:
        found.append((Text("Messages to the duty desk", "发给值班人员的消息"), str(card.duty_messages)))
    if reports.arrivals or card.no_hail_reports:
        no_hail = _share(card.no_hail_reports_warned, card.no_hail_reports)
        found += [
            (
                Text("Hail reports inside a warning", "落在预警内的冰雹报告"),
                _share(len(reports.leads_min), reports.arrivals),
            ),
            (Text("Their lead, min", "其提前量（分钟）"), _lead(reports)),
            (Text("“No hail” reports inside a warning", "落在预警内的“无雹”报告"), no_hail),
        ]
    return found


def _percent(part: int, whole: int) -> str:
    return f"{100 * part / whole:.0f} %" if whole else "–"


def _share(part: int, whole: int) -> str:
    return f"{part}/{whole}, {_percent(part, whole)}" if whole else "–"


def _lead(tally: Tally) -> str:
    return f"{median(tally.leads_min):.0f}" if tally.leads_min else "–"
