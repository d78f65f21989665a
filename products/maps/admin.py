from django.contrib import admin
from django.http import HttpRequest

from products.maps.models import MapSettings, OwnLayer


@admin.register(MapSettings)
class MapSettingsAdmin(admin.ModelAdmin):
    list_display = ["__str__", "base", "approval_number"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return super().has_add_permission(request) and not MapSettings.objects.exists()


@admin.register(OwnLayer)
class OwnLayerAdmin(admin.ModelAdmin):
    list_display = ["name", "kind", "timing", "address"]
