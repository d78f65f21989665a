from typing import Any

from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from products.common.language import localize
from products.notices.accounts import sharing
from products.notices.forms import KINDS, RecipientForm, form_for, kind_of
from products.notices.models import Contact, Recipient
from products.notices.publisher import publish_test
from products.notices.recipients import share_account


@admin.register(Recipient)
class RecipientAdmin(admin.ModelAdmin):
    list_display = ["name", "service", "office", "active", "log"]
    search_fields = ["name"]
    actions = ["send_test"]

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **options: Any) -> Any:
        return super().get_form(request, obj, change, **options | {"form": form_for(_kind(request, obj))})

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        kind = KINDS[name := _kind(request, obj)]
        shared = ["shared"] if obj and name == kind_of(obj.url) and sharing(obj) else []
        wishes = ["events", "office", "admin_code", "in_bbox", "unopened_min", "exercises", "active"]
        return [
            (None, {"fields": ["name"]}),
            (localize(kind.title), {"fields": [*(one.name for one in kind.fields), *shared]}),
            (_("What it is told"), {"fields": wishes}),
        ]

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], *args: Any, **options: Any) -> Any:
        chosen = _kind(request, context["original"])
        context["kinds"] = [(name, localize(kind.title), name == chosen) for name, kind in KINDS.items()]
        return super().render_change_form(request, context, *args, **options)

    def save_model(self, request: HttpRequest, obj: Recipient, form: RecipientForm, change: bool) -> None:
        obj.save()
        if form.readdressed:  # what failed at the old address says nothing of the new one
            obj.deliveries.filter(failing_since__isnull=False).update(failing_since=None)
            if form.sharing and form.cleaned_data["shared"]:
                share_account(obj, form.sharing)

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        return [str(recipient) for recipient in objs], {}, set(), []  # the log goes with it

    @admin.display(description=_("deliveries"))
    def log(self, recipient: Recipient) -> str:
        return format_html('<a href="{}">{}</a>', _log_of(recipient), _("deliveries"))

    @admin.action(description=_("Send a test message"))
    def send_test(self, request: HttpRequest, queryset: QuerySet[Recipient]) -> None:
        if [recipient for recipient in queryset if self._test(request, recipient)]:
            self.message_user(request, _("Queued. The list of deliveries shows how it went."))

    def _test(self, request: HttpRequest, recipient: Recipient) -> bool:
        if not (queued := publish_test(recipient)):
            words = _("%(name)s is not active, so it gets no test message.") % {"name": recipient}
            self.message_user(request, words, messages.WARNING)
        return queued

    def _after_saving(self, request: HttpRequest, recipient: Recipient) -> HttpResponse | None:
        if "_test" not in request.POST or not self._test(request, recipient):
            return None
        self.message_user(request, _("A test message is on its way. Reload this page in a few seconds."))
        return redirect(_log_of(recipient))

    def response_add(self, request: HttpRequest, obj: Recipient, post_url_continue: str | None = None) -> HttpResponse:
        return self._after_saving(request, obj) or super().response_add(request, obj, post_url_continue)

    def response_change(self, request: HttpRequest, obj: Recipient) -> HttpResponse:
        return self._after_saving(request, obj) or super().response_change(request, obj)


def _kind(request: HttpRequest, recipient: Recipient | None) -> str:
    asked = request.POST.get("kind") or request.GET.get("kind", "")
    return asked if asked in KINDS else kind_of(recipient.url if recipient else "")


def _log_of(recipient: Recipient) -> str:
    return reverse("admin:exchange_delivery_changelist", query={"recipient__id__exact": recipient.pk})


@admin.register(Contact)
class ContactAdmin(admin.ModelAdmin):
    list_display = ["name", "phone", "office", "order"]
    list_filter = ["office"]
