"""Hail differential reflectivity (HDR), from a dual-polarisation radar."""

from radar.judge.evidence import Evidence
from radar.judge.method import Method
from radar.judge.verdict import Quantity, Verdict
from radar.model.thresholds import number
from radar.text import Text

HDR = Quantity("HDR", "冰雹差分反射率", "dB")


def hdr(evidence: Evidence) -> Verdict:
    threshold, value = evidence.limit("hdr.hdr_db"), evidence.cell.signatures.hdr_db
    if value is None:
        return HDR.unknown(threshold, Text("no ZDR below the melting level", "融化层以下无 ZDR 资料"))
    return HDR.reaches(value, threshold, lower_bound=evidence.weakened)


THRESHOLDS = (number("hdr.hdr_db", "Hail differential reflectivity", "冰雹差分反射率 HDR", 21, "dB", 0, 50),)
METHOD = Method(Text("Dual-pol HDR", "双偏振 HDR"), hdr, severe=True, thresholds=THRESHOLDS)
