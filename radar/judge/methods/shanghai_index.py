"""Shanghai's index, H = 0.2 (X1 + … + X5): what the structure score leaves out (Shanghai study, section 3)."""

from itertools import pairwise

from radar.judge.evidence import Evidence
from radar.judge.method import Method
from radar.judge.methods.structure import structure
from radar.judge.signs import divergence_reaches, vil_reaches
from radar.judge.verdict import ANSWER_LABELS, Quantity, Verdict, all_of, answer, any_true, seen
from radar.model.thresholds import count, number
from radar.text import Text

# The terms, by the names under which a forecaster overrules them.
SHANGHAI_TERMS = {
    "wer": Text("clear WER or BWER", "弱回波区明显"),
    "rising": Text("rising peak", "强中心上升"),
    "shear": Text("strong shear", "垂直风切变大"),
    "divergence": Text("storm-top divergence", "风暴顶辐散强"),
    "vil": Text("high VIL", "液态水含量大"),
}

SHEAR = Quantity("0–6 km shear", "0–6 km 风切变", "m/s")
VEERING = Quantity("veering", "风向顺转", "°", digits=0)
RISE = Quantity("change in the peak's height", "强中心高度变化", "km")


def shanghai_index(evidence: Evidence) -> Verdict:
    found = terms(evidence)
    truths = [term.truth for term in found.values()]
    least, most = truths.count(True) / 5, (5 - truths.count(False)) / 5
    with_structure = evidence.limit("shanghai_index.with_structure")
    without = evidence.limit("shanghai_index.without_structure")
    needed, en, zh = {
        True: ([with_structure], "with a hail structure", "具备雹云结构时"),
        False: ([without], "without a hail structure", "不具备雹云结构时"),
        None: (sorted({with_structure, without}), "with the structure unknown", "雹云结构未知时"),
    }[structure(evidence).truth]
    truth = True if least >= needed[-1] else False if most < needed[0] else None
    index = f"{least:g}" if least == most else f"{least:g}–{most:g}"
    span = "–".join(f"{value:g}" for value in needed)
    reason = Text(f"H {index}, of {span} needed {en}", f"指数 {index}（{zh}需 {span}）")
    verdict = Verdict(answer(truth), reason, least if least or truth is False else None, needed[-1 if truth else 0])
    for wanted, en, zh in ((True, "met", "满足"), (False, "not met", "不满足"), (None, "unknown", "未知")):
        if labels := [_label(evidence, name) for name, term in found.items() if term.truth is wanted]:
            verdict = verdict.noting(
                f"{en}: {', '.join(label.en for label in labels)}", f"{zh}：{'、'.join(label.zh for label in labels)}"
            )
    return verdict


def terms(evidence: Evidence) -> dict[str, Verdict]:
    """The five terms, as measured or as the forecaster overruled them."""
    found = {
        "wer": weak_echo_region(evidence),
        "rising": _rising(evidence),
        "shear": _shear(evidence),
        "divergence": divergence_reaches(evidence, evidence.limit("shanghai_index.divergence_m_s")),
        "vil": vil_reaches(evidence, evidence.limit("shanghai_index.vil_kg_m2")),
    }
    for name, truth in evidence.overrules.items():
        if name not in found:  # a stored answer to a term that has since been removed
            continue
        said, measured = ANSWER_LABELS[answer(truth)], found[name].reason
        reason = Text(
            f"the forecaster says {said.en} (measured: {measured.en})",
            f"预报员判定为“{said.zh}”（实测：{measured.zh}）",
        )
        found[name] = Verdict(answer(truth), reason)
    return found


def weak_echo_region(evidence: Evidence) -> Verdict:
    signatures = evidence.cell.signatures
    if signatures.bwer:
        return Verdict("yes", Text("BWER present", "存在有界弱回波区"))
    return seen(any_true(signatures.wer, signatures.bwer), "WER", "弱回波区")


def _label(evidence: Evidence, name: str) -> Text:
    label = SHANGHAI_TERMS[name]
    return Text(f"{label.en} (forecaster)", f"{label.zh}（预报员判定）") if name in evidence.overrules else label


def _rising(evidence: Evidence) -> Verdict:
    volumes, threshold = int(evidence.limit("shanghai_index.rise_volumes")), evidence.limit("shanghai_index.rise_km")
    steps = evidence.history.spaced_steps[-volumes:]
    if len(steps) < volumes:
        return RISE.unknown(threshold, Text("the track is too new", "追踪的体扫数不足"))
    if any(step.top_unseen for step in steps):
        return RISE.unknown(threshold, Text("the scan does not reach the top of the storm", "扫描未达到风暴顶"))
    heights_km = [step.max_dbz_height_km for step in steps]
    verdict = RISE.reaches(heights_km[-1] - heights_km[0], threshold)
    if verdict.truth and any(later < earlier for earlier, later in pairwise(heights_km)):
        return all_of(Verdict("no", Text("the peak sank on the way", "其间强中心曾下降")), verdict)
    return verdict


def _shear(evidence: Evidence) -> Verdict:
    strong = SHEAR.reaches(evidence.shear_m_s, evidence.limit("shanghai_index.shear_m_s"))
    profile = evidence.scan.wind_profile
    if strong.truth is False and profile:
        veering = all_of(
            VEERING.reaches(profile.veering_deg, evidence.limit("shanghai_index.veering_deg")),
            SHEAR.reaches(evidence.shear_m_s, evidence.limit("shanghai_index.veering_shear_m_s")),
        )
        if veering.truth:
            return veering
    return strong


THRESHOLDS = (
    number("shanghai_index.rise_km", "Rise of the peak", "强回波中心的升幅", 0.5, "km", 0.1, 5),
    count("shanghai_index.rise_volumes", "Volumes over which the peak rises", "判断强中心上升的体扫数", 2, 2, 10),
    number("shanghai_index.shear_m_s", "Shanghai index: strong shear", "上海指数：强风切变", 20, "m/s", 5, 60),
    number(
        "shanghai_index.veering_shear_m_s",
        "Shear that is enough with veering",
        "风向顺转时的风切变阈值",
        15,
        "m/s",
        5,
        60,
        not_above="shanghai_index.shear_m_s",
    ),
    number("shanghai_index.veering_deg", "Veering with height", "风向随高度顺转的角度", 30, "°", 5, 180),
    number(
        "shanghai_index.divergence_m_s",
        "Shanghai index: storm-top divergence",
        "上海指数：风暴顶辐散",
        37,
        "m/s",
        10,
        150,
    ),
    number("shanghai_index.vil_kg_m2", "Shanghai index: VIL", "上海指数：VIL", 40, "kg/m²", 5, 120),
    number(
        "shanghai_index.with_structure",
        "Index needed with a hail structure",
        "具备雹云结构时的指数阈值",
        0.6,
        "",
        0.2,
        1,
        not_above="shanghai_index.without_structure",
    ),
    number(
        "shanghai_index.without_structure", "Index needed without one", "不具备雹云结构时的指数阈值", 0.8, "", 0.2, 1
    ),
)
METHOD = Method(Text("Shanghai index", "上海强降雹指数"), shanghai_index, severe=True, thresholds=THRESHOLDS)
