"""Whether weather is real and present. Whatever is said of other weather carries its mark."""

import re
from datetime import timedelta
from enum import StrEnum

from radar.text import Text

# A volume older than this is history: it waits behind newer ones and raises no live warning.
LIVE_AGE = timedelta(minutes=30)


class Reality(StrEnum):
    LIVE = "live"
    ARCHIVE = "archive"  # real volumes that were old when they came
    REPLAY = "replay"  # real weather that is used for an exercise
    SIMULATED = "simulated"

    @classmethod
    def of(cls, *, simulated: bool, replay: bool = False, old: bool = False) -> "Reality":
        return cls.SIMULATED if simulated else cls.REPLAY if replay else cls.ARCHIVE if old else cls.LIVE

    @property
    def mode(self) -> str:
        """The mode of its warnings."""
        return {Reality.LIVE: "actual", Reality.ARCHIVE: "archive"}.get(self, "exercise")

    @property
    def mark(self) -> Text:
        """It goes in front of a headline or a text."""
        return _MARKS[self.mode]

    @property
    def short_mark_zh(self) -> str:
        return _SHORT_MARKS_ZH[self.mode]

    def marked(self, words: Text) -> Text:
        return Text(self.mark.en + words.en, self.mark.zh + words.zh)

    def marked_short(self, message_zh: str) -> str:
        """A notice or a short message behind its one mark. Live words stay as they are."""
        if self == Reality.LIVE:
            return message_zh
        return self.short_mark_zh + _ANY_MARKS_ZH.sub("", message_zh)


_MARKS = {
    "actual": Text("", ""),
    "exercise": Text("[EXERCISE] ", "【演练】"),
    "archive": Text("[ARCHIVE, NOT A LIVE WARNING] ", "【历史资料，非实时预警】"),
}
_SHORT_MARKS_ZH = {"actual": "", "exercise": "【演练】", "archive": "【历史】"}
_ANY_MARKS_ZH = re.compile("^(【(演练|历史)[^】]*】)+")
