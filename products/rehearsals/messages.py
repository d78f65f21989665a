"""What people would have been told."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

import shapely

from products.alerts.decisions.statements import Statement
from radar.model.clock import iso

Addressee = Literal["office", "place", "duty"]


@dataclass(frozen=True)
class Message:
    time: datetime
    to: Addressee
    action: str
    text_zh: str
    key: int | None = None  # of the office or the place
    name: str | None = None  # an office's administrative code, or a place's name
    simulated: bool = False
    # These are for an office alone.
    office_zh: str = ""
    warning: int | None = None
    said: Statement | None = None
    sms_zh: str = ""

    def record(self) -> dict[str, Any]:
        found: dict[str, Any] = {"time": iso(self.time), "to": self.to, "name": self.name, "action": self.action}
        if said := self.said:
            found |= {
                "level": said.level,
                "expires": iso(said.expires),
                "geometry": shapely.geometry.mapping(said.geometry),
                "size_low_mm": said.size_low_mm,
                "size_mm": said.size_mm,
                "sms_zh": self.sms_zh,
                "office": self.office_zh,
                "warning": self.warning,
                "signal": said.signal,
                "counties": list(said.counties),
                "towns": list(said.towns),
            }
        return found | {"text_zh": self.text_zh, "simulated": self.simulated}
