from django.contrib import admin
from django.http import HttpRequest

from products.reports.models import ReportSettings


@admin.register(ReportSettings)
class ReportSettingsAdmin(admin.ModelAdmin):
    list_display = ["__str__", "allow_anonymous", "address_hourly_limit", "total_hourly_limit"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return not ReportSettings.objects.exists()
