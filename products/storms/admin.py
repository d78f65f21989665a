from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from products.common.admin import ReadOnlyAdmin
from products.common.language import pick
from products.storms.models import Cell, Core, Spike, Storm, Track


class SightingAdmin(ReadOnlyAdmin):
    list_filter = ["site"]
    list_select_related = ["site"]
    ordering = ["-time", "-id"]


@admin.register(Cell)
class CellAdmin(SightingAdmin):
    list_display = ["time", "site", "track_id", "level", "max_dbz", "posh", "mehs_mm", "simulated"]
    list_filter = ["level", "site"]
    fields = ["time", "site", "track", "level", "max_dbz", "posh", "mehs_mm", "simulated", "evidence"]

    @admin.display(description=_("evidence"))
    def evidence(self, cell: Cell) -> str:
        methods = cell.record["methods"].items()
        return "\n".join(f"{name}: {pick(item['reason'], item['reason_zh'])}" for name, item in methods)


@admin.register(Storm)
class StormAdmin(ReadOnlyAdmin):
    list_display = fields = ("id", "started", "time", "level", "highest_level", "site_codes", "simulated")
    list_filter = ["highest_level"]
    ordering = ["-time", "-id"]


@admin.register(Track)
class TrackAdmin(SightingAdmin):
    list_display = fields = ("id", "site", "started", "time", "volumes", "level", "simulated")


@admin.register(Core, Spike)
class OutlineAdmin(SightingAdmin):
    list_display = ["time", "site", "__str__", "simulated"]
    fields = ["time", "site", "cell", "record", "simulated"]
