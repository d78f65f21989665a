from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta
from typing import Any

from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext, pgettext_lazy

from products.common import audit
from products.common.language import localize, pick
from products.sources.connection_check import check_connection
from products.sources.forms import SourceForm
from products.sources.ledger import finished_folders
from products.sources.models import Source
from products.sources.polling import record, record_error

_OVERDUE = timedelta(minutes=2)
_STATUS = ["state", "success", "file", "error"]


@admin.register(Source)
class SourceAdmin(admin.ModelAdmin):
    form = SourceForm
    list_display = ["name", "state", "location", "success", "file", "error"]
    search_fields = ["name", "address"]
    readonly_fields = [*_STATUS, "host_key"]
    actions = ["try_now", "forget_host_key"]

    class Media:
        css = {"all": ["sources/admin.css"]}

    def get_fieldsets(self, request: HttpRequest, obj: Source | None = None) -> Any:
        login = ["username", "new_password", *(["host_key"] if obj and obj.host_key else [])]
        return [
            *([(pgettext("source", "Polling"), {"fields": _STATUS})] if obj else []),
            (pgettext("source", "Source"), {"fields": ["name", "enabled", "content", "address", "clock"]}),
            (pgettext("source", "Login"), {"fields": login}),
            (pgettext("source", "Files"), {"fields": ["patterns", "since", "site", "interval_s", "quiet_s"]}),
        ]

    def save_model(self, request: HttpRequest, obj: Source, form: Any, change: bool) -> None:
        obj.edited_at = obj.due_at = timezone.now()
        obj.caught_up_at = None  # other settings may want other files of the past folders
        obj.save()
        finished_folders(obj).clear()

    def response_add(self, request: HttpRequest, obj: Source, post_url_continue: str | None = None) -> HttpResponse:
        return self._tried(request, obj) or super().response_add(request, obj, post_url_continue)

    def response_change(self, request: HttpRequest, obj: Source) -> HttpResponse:
        return self._tried(request, obj) or super().response_change(request, obj)

    def _tried(self, request: HttpRequest, source: Source) -> HttpResponse | None:
        if "_try" not in request.POST:
            return None
        self.try_now(request, Source.objects.filter(pk=source.pk))
        return HttpResponseRedirect(reverse("admin:sources_source_change", args=[source.pk]))

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        """Without a line for each file ever seen."""
        return [str(source) for source in objs], {Source._meta.verbose_name_plural: len(objs)}, set(), []

    @admin.action(description=_("Try the selected sources now"))
    def try_now(self, request: HttpRequest, queryset: QuerySet[Source]) -> None:
        sources = list(queryset)
        with ThreadPoolExecutor(8) as pool:
            results = list(pool.map(check_connection, sources))
        for source, (works, text) in zip(sources, results, strict=True):
            record(source, host_key=source.host_key, due_at=timezone.now())
            if works:
                record(source, failing=False, last_success_at=timezone.now())
            else:
                record(source, failing=True)
                record_error(source, text)
            level = messages.SUCCESS if works else messages.ERROR
            self.message_user(request, f"{source}{pick(': ', '：')}{localize(text)}", level)

    @admin.action(description=_("Forget the SFTP host key of the selected sources"))
    def forget_host_key(self, request: HttpRequest, queryset: QuerySet[Source]) -> None:
        for source in queryset.exclude(host_key=""):
            record(source, host_key="", edited_at=timezone.now(), due_at=timezone.now())
            audit.record(request.user, source, f"Forgot the host key {source.host_key}")
        self.message_user(request, _("The next key that each server shows will be trusted."))

    @admin.display(description=pgettext_lazy("source", "state"))
    def state(self, source: Source) -> str:
        states = [
            (not source.enabled, "idle", pgettext("source", "off")),
            (source.failing, "bad", pgettext("source", "failing")),
            (source.due_at < timezone.now() - _OVERDUE, "bad", pgettext("source", "overdue")),
            (not source.last_success_at, "idle", pgettext("source", "not polled yet")),
            (source.catching_up, "busy", pgettext("source", "catching up")),
            (True, "good", pgettext("source", "working")),
        ]
        return next(format_html('<span class="source-state {}">{}</span>', *shown) for holds, *shown in states if holds)

    @admin.display(description=pgettext_lazy("source", "address"), ordering="address")
    def location(self, source: Source) -> str:
        return format_html('<span class="source-text">{}</span>', source.address)

    @admin.display(description=_("last success"), ordering="last_success_at")
    def success(self, source: Source) -> str:
        return _event(source.last_success_at)

    @admin.display(description=_("last file"), ordering="last_file_at")
    def file(self, source: Source) -> str:
        return _event(source.last_file_at, source.last_file)

    @admin.display(description=_("last error"), ordering="last_error_at")
    def error(self, source: Source) -> str:
        return _event(source.last_error_at, pick(source.last_error, source.last_error_zh))


def _event(time: datetime | None, text: str = "") -> str:
    if time is None:
        return "—"
    shown = f"{timezone.localtime(time):%Y-%m-%d %H:%M:%S}"
    return format_html('<span class="nowrap">{}</span><span class="source-text">{}</span>', shown, text)
