from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.html import format_html
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django.views.decorators.debug import sensitive_variables

from products.common.language import localize
from products.notices.events import CHOICES
from products.notices.models import Contact, Recipient, duty_events
from products.notices.publisher import publish_test
from products.notices.recipients import set_address
from radar.text import InputError


class RecipientForm(forms.ModelForm):
    address = forms.CharField(
        label=capfirst(_("address")),
        required=False,
        widget=forms.PasswordInput({"size": 80, "autocomplete": "new-password"}),
        help_text=_(
            "The webhook address of a WeCom, DingTalk or Feishu robot, or an Apprise URL for mail or SMS, such as "
            "mailtos://user:password@example.cn. It is never shown again; leave it empty to keep it."
        ),
    )
    events = forms.MultipleChoiceField(
        label=capfirst(_("events")), choices=CHOICES, initial=duty_events, widget=forms.CheckboxSelectMultiple
    )

    @sensitive_variables()
    def clean_address(self) -> None:
        if url := self.cleaned_data["address"]:
            if Recipient.objects.filter(url=url).exclude(pk=self.instance.pk).exists():
                raise forms.ValidationError(_("Another recipient has this address. Give that one more events instead."))
            try:
                set_address(self.instance, url)
            except InputError as error:
                raise forms.ValidationError(localize(error.text)) from None
        elif not self.instance.url:
            raise forms.ValidationError(forms.Field.default_error_messages["required"])


@admin.register(Recipient)
class RecipientAdmin(admin.ModelAdmin):
    form = RecipientForm
    list_display = ["name", "service", "office", "active", "log"]
    fields = ["name", "address", "events", "office", "admin_code", "in_bbox", "unopened_min", "exercises", "active"]
    search_fields = ["name"]
    actions = ["send_test"]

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


def _log_of(recipient: Recipient) -> str:
    return reverse("admin:exchange_delivery_changelist", query={"recipient__id__exact": recipient.pk})


@admin.register(Contact)
class ContactAdmin(admin.ModelAdmin):
    list_display = ["name", "phone", "office", "order"]
    list_filter = ["office"]
