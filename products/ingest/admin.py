from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import FileResponse, Http404, HttpRequest
from django.shortcuts import get_object_or_404
from django.urls import path, reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from products.common import audit
from products.common.admin import ReadOnlyAdmin
from products.common.language import pick
from products.ingest.models import Volume
from products.ingest.queueing import requeue
from radar.formats.names import base_name


@admin.register(Volume)
class VolumeAdmin(ReadOnlyAdmin):
    list_display = ("name", "site_code", "time", "status", "cause", "complete", "simulated", "received_at")
    list_filter = ["status", "site"]
    search_fields = ["name"]
    readonly_fields = [*list_display, "download", "size_bytes", "sender", "replay", "processing_s", "values"]
    fields = ["given_site_code", *readonly_fields]
    actions = ["process_again"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Volume]:
        return Volume.objects.listed()

    def has_change_permission(self, request: HttpRequest, obj: Volume | None = None) -> bool:
        return obj is not None and obj.waits_for == Volume.Wait.SITE

    def save_model(self, request: HttpRequest, obj: Volume, form: Any, change: bool) -> None:
        obj.save(update_fields=["given_site_code"])
        requeue(Volume.objects.filter(pk=obj.pk))

    def get_urls(self) -> list[Any]:
        file = path("<int:pk>/file/", self.admin_site.admin_view(self.file), name="ingest_volume_file")
        return [file, *super().get_urls()]

    def file(self, request: HttpRequest, pk: int) -> FileResponse:
        volume = get_object_or_404(Volume, pk=pk)
        if not volume.file:
            raise Http404
        return FileResponse(volume.file.open(), as_attachment=True, filename=base_name(volume.name))

    @admin.display(description=_("reason"))
    def cause(self, volume: Volume) -> str:
        return pick(volume.reason, volume.reason_zh)

    @admin.display(description=_("as received"))
    def download(self, volume: Volume) -> str:
        address = reverse("admin:ingest_volume_file", args=[volume.pk])
        return format_html('<a href="{}">{}</a>', address, _("Download")) if volume.file else "—"

    @admin.display(description=_("thresholds used"))
    def values(self, volume: Volume) -> str:
        values = volume.thresholds.values if volume.thresholds else {}
        return "\n".join(f"{name} = {value}" for name, value in sorted(values.items()))

    @admin.action(description=_("Process the selected volumes again"))
    def process_again(self, request: HttpRequest, queryset: Any) -> None:
        for volume in queryset.filter(pk__in=requeue(queryset)):
            audit.record(request.user, volume, "Queued again")
