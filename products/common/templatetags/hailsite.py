from datetime import datetime

from django import template
from django.utils import timezone

from products.common.language import localize, pick

register = template.Library()
register.filter("say", localize)


@register.filter
def beijing(time: datetime | None, pattern: str = "%Y-%m-%d %H:%M") -> str:
    return time.astimezone(timezone.get_default_timezone()).strftime(pattern) if time else "—"


@register.filter
def span(seconds: float) -> str:
    """A length of time in one unit."""
    minutes = int(seconds // 60)
    if minutes < 120:
        return pick(f"{minutes} min", f"{minutes} 分钟")
    return (
        pick(f"{minutes // 60} h", f"{minutes // 60} 小时")
        if minutes < 2880
        else pick(f"{minutes // 1440} days", f"{minutes // 1440} 天")
    )
