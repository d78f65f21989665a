from datetime import datetime
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Count, Q, QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html, format_html_join
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from products.common import audit
from products.common.admin import ReadOnlyAdmin
from products.exchange.feed import log
from products.exchange.layers import LAYERS
from products.exchange.models import Delivery, Webhook, new_secret, only_messages
from products.exchange.webhooks.collecting import deliver_as_json

State = Delivery.State
_RESENT = ("webhook_id", "recipient_id", "addressee", "key", "summary", "media_type", "body", "short")


class WebhookForm(forms.ModelForm):
    layers = forms.MultipleChoiceField(
        label=capfirst(_("what to send")),
        choices=[(name, layer.title) for name, layer in LAYERS.items()],
        initial=only_messages,
        widget=forms.CheckboxSelectMultiple,
    )

    def clean(self) -> None:
        given = self.cleaned_data
        if given.get("format") == Webhook.Format.CAP and given.get("layers", ["messages"]) != ["messages"]:
            self.add_error("layers", _("CAP can carry warning messages only."))


@admin.register(Webhook)
class WebhookAdmin(admin.ModelAdmin):
    form = WebhookForm
    list_display = ["name", "url", "active", "format", "delivered", "waiting", "given_up"]
    fields = ["name", "url", "active", "format", "layers", "min_level", "admin_code", "in_bbox", "exercises"]
    readonly_fields = ["secret"]
    actions = ["send_test", "renew_secret"]

    def get_fields(self, request: HttpRequest, obj: Any = None) -> list[Any]:
        return [*super().get_fields(request, obj), *(["secret"] if obj else [])]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Webhook]:
        counts = {f"{state}_count": Count("deliveries", filter=Q(deliveries__state=state)) for state in State.values}
        return super().get_queryset(request).annotate(**counts)

    def save_model(self, request: HttpRequest, obj: Webhook, form: Any, change: bool) -> None:
        if change:
            obj.save(update_fields=form.changed_data)  # its place in the feed may have moved since it was read
        else:
            log.seal_all()
            obj.sequence = log.head()
            obj.save()

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        return [str(webhook) for webhook in objs], {}, set(), []  # the log goes with it

    @admin.display(description=State.DELIVERED.label)
    def delivered(self, webhook: Webhook) -> str:
        return _link_to_log(webhook, State.DELIVERED)

    @admin.display(description=State.PENDING.label)
    def waiting(self, webhook: Webhook) -> str:
        return _link_to_log(webhook, State.PENDING)

    @admin.display(description=State.FAILED.label)
    def given_up(self, webhook: Webhook) -> str:
        return _link_to_log(webhook, State.FAILED)

    @admin.action(description=_("Send a test with no changes in it"))
    def send_test(self, request: HttpRequest, queryset: QuerySet[Webhook]) -> None:
        for webhook in queryset:
            deliver_as_json(webhook, [])
        self.message_user(request, _("Queued. The list of deliveries shows how it went."))

    @admin.action(description=_("Replace the signing secret"))
    def renew_secret(self, request: HttpRequest, queryset: QuerySet[Webhook]) -> None:
        for webhook in queryset:
            Webhook.objects.filter(pk=webhook.pk).update(secret=new_secret())
            audit.record(request.user, webhook, "Replaced the signing secret")
        self.message_user(request, _("Replaced. Give the receiver the new secret."))


def _link_to_log(webhook: Webhook, state: str) -> str:
    url = reverse("admin:exchange_delivery_changelist", query={"webhook__id__exact": webhook.pk, "state__exact": state})
    return format_html('<a href="{}">{}</a>', url, getattr(webhook, f"{state}_count"))


@admin.register(Delivery)
class DeliveryAdmin(ReadOnlyAdmin):
    list_display = ["created_at", "receiver", "summary", "state", "attempts", "last_answer", "next_attempt"]
    list_filter = ["state", "webhook", "recipient"]
    list_select_related = ["webhook", "recipient"]
    fields = ["receiver", "key", "created_at", "state", "attempts", "next_attempt", "answers", "media_type", "text"]
    actions = ["resend", "give_up"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Delivery]:
        return super().get_queryset(request).defer("body")

    @admin.display(description=_("recipient"))
    def receiver(self, delivery: Delivery) -> str:
        return f"{delivery.receiver} {delivery.addressee}".strip()

    @admin.display(description=_("last answer"))
    def last_answer(self, delivery: Delivery) -> str | None:
        return _answer(delivery.log[-1]) if delivery.log else None

    @admin.display(description=_("next attempt"))
    def next_attempt(self, delivery: Delivery) -> str | None:
        return _clock(delivery.due_at) if delivery.state == State.PENDING else None

    @admin.display(description=pgettext_lazy("delivery", "last attempts"))
    def answers(self, delivery: Delivery) -> str:
        rows = ((_clock(datetime.fromisoformat(attempt["time"])), _answer(attempt)) for attempt in delivery.log)
        return format_html_join("", "<div>{} · {}</div>", rows)

    @admin.display(description=pgettext_lazy("delivery", "body"))
    def text(self, delivery: Delivery) -> str:
        return format_html(
            '<textarea class="vLargeTextField" rows="16" cols="100" readonly>{}</textarea>', delivery.body
        )

    @admin.action(description=_("Send the selected deliveries again"))
    def resend(self, request: HttpRequest, queryset: QuerySet[Delivery]) -> None:
        """A finished delivery is copied to the end of the queue, so its record stays. A waiting one is due now."""
        for delivery in queryset.defer(None).order_by("pk").iterator(20):
            if delivery.state == State.PENDING:
                Delivery.objects.filter(pk=delivery.pk).update(due_at=timezone.now())
            else:
                Delivery.objects.create(**{name: getattr(delivery, name) for name in _RESENT})
            audit.record(request.user, delivery, "Sent again")
        self.message_user(request, _("Queued. The list of deliveries shows how it went."))

    @admin.action(description=_("Give up the selected waiting deliveries"))
    def give_up(self, request: HttpRequest, queryset: QuerySet[Delivery]) -> None:
        for delivery in queryset.filter(state=State.PENDING):
            if Delivery.objects.filter(pk=delivery.pk, state=State.PENDING).update(state=State.FAILED):
                audit.record(request.user, delivery, "Given up")


def _answer(attempt: dict[str, Any]) -> str:
    return attempt["error"] or (f"HTTP {attempt['status']}" if attempt["status"] else "OK")


def _clock(time: datetime) -> str:
    return f"{timezone.localtime(time):%Y-%m-%d %H:%M:%S}"
