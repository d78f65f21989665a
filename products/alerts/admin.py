from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from products.alerts.models import Policy


@admin.register(Policy)
class PolicyAdmin(admin.ModelAdmin):
    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return redirect("admin:alerts_policy_change", 1)

    def get_object(self, request: HttpRequest, object_id: str, from_field: str | None = None) -> Policy:
        return Policy.load()

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False
