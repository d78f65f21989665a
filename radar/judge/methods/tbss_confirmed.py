"""A three-body scatter spike that was seen twice, or in two ways. One weak echo behind a core may be a shower."""

from dataclasses import replace

from radar.judge.evidence import Evidence
from radar.judge.method import Method
from radar.judge.methods.tbss import tbss
from radar.judge.verdict import Verdict
from radar.text import Text


def tbss_confirmed(evidence: Evidence) -> Verdict:
    verdict, signatures = tbss(evidence), evidence.cell.signatures
    if not verdict.truth or evidence.history.spike_duration_min:
        return verdict
    if (signatures.spike_tilts or 0) > 1:
        return verdict.noting(f"on {signatures.spike_tilts} tilts", f"{signatures.spike_tilts} 个仰角均可见")
    if signatures.spike_polarimetric:
        return verdict.noting("confirmed by dual-pol", "有双偏振量佐证")
    return replace(verdict, verdict="unknown").noting("seen only once, so it is doubtful", "仅出现一次，尚待确认")


METHOD = Method(Text("Confirmed spike", "已确认的三体散射"), tbss_confirmed, rules_out=False)
