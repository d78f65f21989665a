from typing import Any

from django.apps import apps
from django.contrib import admin, messages
from django.contrib.admin.models import LogEntry
from django.contrib.auth.admin import UserAdmin as DjangoUserAdmin
from django.contrib.auth.forms import UserCreationForm
from django.contrib.auth.models import Group
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from products.accounts.models import Token, User
from products.common import audit
from products.common.admin import ReadOnlyAdmin

admin.site.unregister(Group)
apps.get_app_config("axes").verbose_name = _("Logins")


class NewUserForm(UserCreationForm):
    """Without Django's choice of having no password. `hailsite token` makes such users."""

    class Meta(UserCreationForm.Meta):
        model = User


@admin.register(User)
class UserAdmin(DjangoUserAdmin):
    add_form = NewUserForm
    add_form_template = "admin/change_form.html"
    list_display = ["username", "first_name", "role", "office", "is_active", "last_login"]
    list_filter = ["role", "office", "is_active"]
    fieldsets = [(None, {"fields": ["username", "password", "role", "office", "first_name", "email", "is_active"]})]
    add_fieldsets = [(None, {"fields": ["username", "role", "office", "password1", "password2"]})]

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False  # what they did stays on record; make them inactive instead


@admin.register(Token)
class TokenAdmin(admin.ModelAdmin):
    list_display = ["__str__", "role", "admin_code", "in_bbox", "created_at", "revoked_at"]
    fields = ["user", "role", "admin_code", "in_bbox"]
    list_filter = ["role"]
    actions = ["revoke"]

    def save_model(self, request: HttpRequest, obj: Token, form: Any, change: bool) -> None:
        if change:
            obj.save()
        else:
            key = obj.save_with_new_key()
            messages.warning(request, _("Copy the token now, as it is not shown again: %(key)s") % {"key": key})

    @admin.action(description=_("Revoke the selected tokens"))
    def revoke(self, request: HttpRequest, queryset: QuerySet[Token]) -> None:
        for token in queryset:
            if Token.objects.filter(pk=token.pk).revoke():
                audit.record(request.user, token, "Revoked")


@admin.register(LogEntry)
class LogEntryAdmin(ReadOnlyAdmin):
    list_display = ["action_time", "user", "content_type", "object_repr", "action"]
    list_filter = ["content_type"]
    search_fields = ["user__username", "object_repr"]

    @admin.display(description=_("action"))
    def action(self, entry: LogEntry) -> str:
        return entry.get_change_message() or entry.get_action_flag_display()
