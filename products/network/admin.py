from itertools import groupby
from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.utils.translation import gettext_lazy as _

from products.common import audit
from products.common.admin import ReadOnlyAdmin
from products.common.language import localize
from products.network.forms import OfficeForm, PlacesForm, SiteForm
from products.network.models import (
    Boundary,
    Forecast,
    HeightEntry,
    MonthlyHeights,
    Office,
    Place,
    Site,
    Sounding,
    TerrainTile,
    ThresholdSet,
)
from products.network.places.store import store_places
from radar.thresholds import DECLARED


def _group(name: str) -> str:
    return name.partition(".")[0]


class MonthlyHeightsInline(admin.TabularInline):
    model = MonthlyHeights
    fields = ["month", "h0_km", "h20_km"]
    extra = 0


@admin.register(Site)
class SiteAdmin(admin.ModelAdmin):
    form = SiteForm
    list_display = ["code", "name", "band", "latitude", "longitude", "altitude_m", "auto_issue", "simulated"]
    search_fields = ["code", "name"]
    save_on_top = True

    def get_inlines(self, request: HttpRequest, obj: Site | None = None) -> Any:
        return [MonthlyHeightsInline] if obj else []

    def get_fieldsets(self, request: HttpRequest, obj: Site | None = None) -> Any:
        if obj is None:
            return [(None, {"fields": ["code", "name", "latitude", "longitude", "altitude_m", "band"]})]
        thresholds = [
            (_("Thresholds: %(group)s") % {"group": group}, {"fields": list(names), "classes": ["collapse"]})
            for group, names in groupby(sorted(DECLARED, key=_group), _group)
        ]
        return [(None, {"fields": SiteForm.Meta.fields}), *thresholds]

    def get_readonly_fields(self, request: HttpRequest, obj: Site | None = None) -> list[str]:
        return ["code"] if obj else []

    def save_model(self, request: HttpRequest, obj: Site, form: SiteForm, change: bool) -> None:
        obj.save()
        if form.overrides != obj.overrides():
            obj.adopt_thresholds(form.overrides, request.user)


@admin.register(ThresholdSet)
class ThresholdSetAdmin(ReadOnlyAdmin):
    list_display = ["site", "version", "overrides", "author", "note", "created_at"]
    list_filter = ["site"]
    list_select_related = ["site", "author"]
    actions = ["adopt_again"]

    @admin.action(description=_("Put the selected versions back in force"))
    def adopt_again(self, request: HttpRequest, queryset: QuerySet[ThresholdSet]) -> None:
        for old in queryset.order_by("version"):
            new = old.site.adopt_thresholds(old.overrides, request.user, f"← v{old.version}")
            audit.record(request.user, new, f"Rolled back to version {old.version}")


@admin.register(HeightEntry)
class HeightEntryAdmin(admin.ModelAdmin):
    list_display = ["site", "h0_km", "h20_km", "valid_from", "valid_until", "author"]
    list_filter = ["site"]

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False  # a newer entry overrules an older one, and both stay on record

    def save_model(self, request: HttpRequest, obj: HeightEntry, form: Any, change: bool) -> None:
        obj.author_id = request.user.pk
        obj.save()


class LoadedAdmin(ReadOnlyAdmin):
    """Rows that come from `hailsite import`, and can only be removed here."""

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return True


@admin.register(Sounding)
class SoundingAdmin(LoadedAdmin):
    list_display = fields = ("station", "time", "h0_km", "h20_km", "wet_bulb_zero_km", "cape_j_kg", "shear_0_6_m_s")
    search_fields = ["station"]
    ordering = ["-time"]


@admin.register(Forecast)
class ForecastAdmin(LoadedAdmin):
    list_display = fields = ("model", "run", "valid", "field_count", "updated_at")
    ordering = ["-valid", "-run"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Forecast]:
        return super().get_queryset(request).defer("data")


@admin.register(TerrainTile)
class TerrainTileAdmin(LoadedAdmin):
    list_display = fields = ("name", "created_at")
    ordering = ["name"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[TerrainTile]:
        return super().get_queryset(request).defer("overview")


@admin.register(Boundary)
class BoundaryAdmin(LoadedAdmin):
    list_display = fields = ("code", "level", "name", "name_en")
    list_filter = ["level"]
    search_fields = ["code", "name", "name_en"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Boundary]:
        return super().get_queryset(request).defer("geometry")


@admin.register(Office)
class OfficeAdmin(admin.ModelAdmin):
    form = OfficeForm
    list_display = ["name_zh", "name", "admin_code", "sender_code", "gets_drafts", "auto_issue", "balance", "simulated"]
    search_fields = ["name_zh", "name", "admin_code"]


@admin.register(Place)
class PlaceAdmin(LoadedAdmin):
    list_display = fields = ("name", "name_en", "kind", "code", "from_geonames", "simulated")
    list_filter = ["kind", "from_geonames"]
    search_fields = ["name", "name_en", "code"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Place]:
        return super().get_queryset(request).defer("geometry")

    def has_add_permission(self, request: HttpRequest) -> bool:
        return True

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        """Places are added by the file."""
        form = PlacesForm(request.POST, request.FILES) if request.method == "POST" else PlacesForm()
        if not form.is_valid():
            context = self.admin_site.each_context(request) | {"form": form, "title": _("Load townships or stations")}
            return TemplateResponse(request, "admin/network/place/upload.html", context)
        counts = store_places(form.places, form.cleaned_data["replace"])
        listed = ", ".join(f"{Place.Kind(kind).label} {count}" for kind, count in counts.items())
        self.message_user(request, _("Stored: %(counts)s.") % {"counts": listed})
        for sentence in form.account.taken:
            self.message_user(request, localize(sentence))
        if skipped := form.account.skipped:
            self.message_user(request, _("Left out: %(features)s") % {"features": "; ".join(skipped[:20])}, "warning")
        return redirect("admin:network_place_changelist")
