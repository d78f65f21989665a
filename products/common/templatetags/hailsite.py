from datetime import datetime

from django import template
from django.utils import timezone

from products.common.language import localize

register = template.Library()
register.filter("say", localize)


@register.filter
def beijing(time: datetime | None, pattern: str = "%Y-%m-%d %H:%M") -> str:
    return time.astimezone(timezone.get_default_timezone()).strftime(pattern) if time else "—"
