"""The hail methods, by name. A new one is a function from Evidence to Verdict, and a line in METHODS."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from radar.judge.evidence import Evidence
from radar.judge.methods import hda, persistence, shanghai_index, signs, structure, tbss, three_parameter
from radar.judge.verdict import Verdict
from radar.model.coverage import out_of_range
from radar.text import InputError, Text


@dataclass(frozen=True)
class Method:
    label: Text
    function: Callable[[Evidence], Verdict]
    severe: bool = False  # yes means hail of 20 mm or more, not hail of any size

    def __call__(self, evidence: Evidence) -> Verdict:
        verdict = self.function(evidence)
        if verdict.verdict == "no" and out_of_range(evidence.cell, evidence.thresholds):
            # So far out the beam is too wide and too high to clear a storm.
            return replace(verdict, verdict="unknown").noting(
                "too far away to rule hail out", "距雷达过远，不能据此排除冰雹"
            )
        return verdict


METHODS = {
    "hda": Method(Text("Hail index (severe)", "冰雹指数（强冰雹）"), hda.hda, severe=True),
    "hda_probable": Method(Text("Hail index (probable)", "冰雹指数（可能降雹）"), hda.hda_probable),
    "cappi_area": Method(Text("Core area at −20 °C", "−20 °C 层强核面积"), signs.cappi_area, severe=True),
    "vil": Method(Text("VIL", "垂直累积液态水含量"), signs.vil, severe=True),
    "vil_density": Method(Text("VIL density", "VIL 密度"), signs.vil_density, severe=True),
    "top_divergence": Method(Text("Storm-top divergence", "风暴顶辐散"), signs.top_divergence, severe=True),
    "core_aloft": Method(Text("Core aloft", "高悬强回波"), signs.core_aloft, severe=True),
    "h45": Method(Text("Height of 45 dBZ", "45 dBZ 回波高度"), signs.h45),
    "persistent_55": Method(Text("Lasting 55 dBZ", "55 dBZ 回波持续"), persistence.persistent_55),
    "tbss": Method(Text("Three-body scatter spike", "三体散射长钉"), tbss.tbss),
    "tbss_vil_density": Method(Text("Spike and VIL density", "三体散射与 VIL 密度"), tbss.tbss_vil_density),
    "tbss_width": Method(Text("Spike and echo width", "三体散射与回波宽度"), tbss.tbss_width),
    "structure": Method(Text("Structure score", "风暴结构评分"), structure.structure),
    "shanghai_index": Method(Text("Shanghai index", "上海强降雹指数"), shanghai_index.shanghai_index, severe=True),
    "three_parameter": Method(Text("Three-parameter probability", "三参数降雹概率"), three_parameter.three_parameter),
    "echo_top": Method(Text("Echo top", "回波顶高"), signs.echo_top),
    "strong_top": Method(Text("Strong-echo top", "强回波顶高"), signs.strong_top),
    "peak": Method(Text("Peak reflectivity", "最大反射率因子"), signs.peak),
    "two_parameter": Method(Text("Strong-echo top and peak", "双参数判别"), signs.two_parameter),
    "hdr": Method(Text("Dual-pol HDR", "双偏振 HDR"), signs.hdr, severe=True),
}


def method(name: str) -> Method:
    if name not in METHODS:
        names = ", ".join(METHODS)
        raise InputError(
            f"no method is named {name!r}; the methods are {names}", f"没有名为 {name!r} 的方法；可用的有 {names}"
        )
    return METHODS[name]
