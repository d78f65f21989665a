"""The table of everything that a notice can be about."""

from datetime import timedelta
from enum import StrEnum
from typing import Any

from django.utils.translation import gettext_lazy as _


class Event(StrEnum):
    """Each row has the stored name, the label on a recipient's page, and the minutes for which a notice helps."""

    DRAFT = "draft", _("a new or upgraded draft"), 20
    UNOPENED = "unopened", _("a severe draft that nobody has opened"), 20
    REPORT = "report", _("hail reported on the ground"), 20
    FAULT = "fault", _("quiet or late data, a nearly full disk, and their recovery"), 60
    WARNING = "warning", _("warnings issued, updated and lifted"), 60
    THREAT = "threat", _("a storm heads for its watched place, and has passed"), 30
    QUESTION = "question", _("the question of what fell at its watched place"), 180
    TEST = "test", None, 2  # an event without a label cannot be declined

    label: Any
    lasts: timedelta

    def __new__(cls, name: str, label: Any, lasts_min: int) -> "Event":
        event = str.__new__(cls, name)
        event._value_, event.label, event.lasts = name, label, timedelta(minutes=lasts_min)
        return event


CHOICES = [(event.value, event.label) for event in Event if event.label is not None]
DUTY = (Event.DRAFT, Event.UNOPENED, Event.REPORT, Event.FAULT)  # what a new recipient wants
PERSONAL = (Event.THREAT, Event.QUESTION, Event.TEST)  # only the recipient that the news names may hear it
FOLLOWED_UP = (Event.WARNING,)  # whoever heard earlier news of the subject hears this too, wherever it now is
URGENCY = {Event.WARNING: 0, Event.THREAT: 0, Event.QUESTION: 2}  # the lowest is sent first. Any other has 1
