from django.contrib import admin
from django.http import HttpRequest

from products.watched.models import AskingSettings, WatchedPlace


@admin.register(WatchedPlace)
class WatchedPlaceAdmin(admin.ModelAdmin):
    list_display = ["name", "kind", "code", "latitude", "longitude", "recipient"]
    list_filter = ["kind"]
    list_select_related = ["recipient"]
    search_fields = ["name", "code"]

    def view_on_site(self, place: WatchedPlace) -> str:
        return f"/watched/{place.pk}/"


@admin.register(AskingSettings)
class AskingSettingsAdmin(admin.ModelAdmin):
    list_display = ["__str__", "sample_percent", "pause_h", "most_a_week", "quiet_from", "quiet_until"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return not AskingSettings.objects.exists()
