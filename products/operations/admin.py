from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from products.operations.models import Safeguards


@admin.register(Safeguards)
class SafeguardsAdmin(admin.ModelAdmin):
    fieldsets = [
        (
            _("Backups"),
            {
                "fields": ["folder", "every_h", "keep", "radar_days"],
                "description": _("Saving starts a backup within a minute. The status page shows how it went."),
            },
        ),
        (_("Heartbeat"), {"fields": ["heartbeat_url"]}),
    ]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return redirect(Safeguards.page())

    def get_object(self, request: HttpRequest, object_id: str, from_field: str | None = None) -> Safeguards:
        return Safeguards.load()

    def save_model(self, request: HttpRequest, obj: Safeguards, form: Any, change: bool) -> None:
        obj.edited_at = timezone.now()
        if "heartbeat_url" in form.changed_data:
            obj.heartbeat_at, obj.heartbeat_error, obj.heartbeat_error_zh = None, "", ""
        obj.save()

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False
