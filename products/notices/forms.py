"""A recipient's page. Each kind of service has named fields, which are stored together as one address."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from typing import Any, ClassVar, NamedTuple

from django import forms
from django.utils.html import escape
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django.views.decorators.debug import sensitive_variables

from products.common.language import localize
from products.notices.accounts import sharing
from products.notices.events import CHOICES
from products.notices.models import Recipient, duty_events
from products.notices.recipients import set_address, unsendable
from products.notices.services import NAMED, service_at
from products.notices.services.base import Field, FieldError, NamedFields, query_of, with_query
from products.notices.services.gateways import SMS_SIGNATURE, SUCCESS
from products.notices.services.mail import Mail
from products.notices.services.robots import KEYWORD, SECRET, Robot
from radar.text import InputError, Text


class Kind(NamedTuple):
    title: Text
    fields: Sequence[Field]


_WEBHOOK = Field(
    "address",
    Text("Webhook address", "Webhook 地址"),
    Text("As WeCom, DingTalk or Feishu shows it.", "企业微信、钉钉或飞书中显示的机器人地址。"),
    secret=True,
)
_APPRISE = Field(
    "address",
    Text("Apprise URL", "Apprise 地址"),
    Text("Such as json://gateway.example.cn/send.", "如 json://gateway.example.cn/send。"),
    secret=True,
)
KINDS = {
    "robot": Kind(Text("Group robot", "群机器人"), (_WEBHOOK, SECRET, KEYWORD)),
    **{scheme: Kind(service.title, service.fields) for scheme, service in NAMED.items()},
    "apprise": Kind(Text("Own gateway, or other", "自有网关及其他"), (_APPRISE, SUCCESS, SMS_SIGNATURE)),
}


def kind_of(url: str) -> str:
    if not url:
        return "robot"
    with suppress(InputError):
        if isinstance(service := service_at(url), NamedFields):
            return service.scheme
        if isinstance(service, Robot) and url.startswith("http"):
            return "robot"
    return "apprise"


class RecipientForm(forms.ModelForm):
    kind: ClassVar[str]
    events = forms.MultipleChoiceField(
        label=capfirst(_("events")), choices=CHOICES, initial=duty_events, widget=forms.CheckboxSelectMultiple
    )
    shared = forms.BooleanField(required=False, initial=True)

    @sensitive_variables()
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        url, self.readdressed = self.instance.url, False
        self._stored = query_of(url) | {"address": url} if url and kind_of(url) == self.kind else {}
        self.sharing = sharing(self.instance) if self._stored and self.kind in NAMED else []
        self.fields["shared"].label = _("Change this account for its other recipients too (%(count)s)") % {
            "count": len(self.sharing)
        }
        for one in KINDS[self.kind].fields:
            field, kept = self.fields[one.name], one.secret and bool(self._stored.get(one.name))
            field.label, field.required = localize(one.label), one.default is None and not kept
            field.help_text = escape(localize(one.hint() if callable(one.hint) else one.hint))
            if kept:
                field.widget.attrs["placeholder"] = _("Stored. Leave it empty to keep it.")
            if isinstance(field, forms.ChoiceField):
                field.choices = [(value, localize(label)) for value, label in one.choices.items()]
            if not one.secret:
                self.initial[one.name] = self._stored.get(one.name, one.default)

    @sensitive_variables()
    def clean(self) -> None:
        given = {one.name: self.cleaned_data.get(one.name) for one in KINDS[self.kind].fields}
        if None in given.values():  # a field has its own error
            return
        try:
            url = self._named_address(given) if self.kind in NAMED else self._own_address(given)
            self.readdressed = url != self.instance.url
            if self.readdressed and Recipient.objects.filter(url=url).exclude(pk=self.instance.pk).exists():
                raise forms.ValidationError(_("Another recipient has this address. Give that one more events instead."))
            set_address(self.instance, url)
        except FieldError as error:
            self.add_error(error.field.name if error.field.name in given else None, capfirst(localize(error.problem)))
        except InputError as error:
            self.add_error("address" if "address" in given else None, capfirst(localize(error.text)))
        else:
            for why in unsendable(url, self.cleaned_data.get("events", ()), self.cleaned_data.get("exercises", False)):
                self.add_error("events", capfirst(localize(why)))

    @sensitive_variables()
    def _named_address(self, given: dict[str, Any]) -> str:
        kept = {one.name: self._stored.get(one.name, "") for one in KINDS[self.kind].fields if one.secret}
        service = NAMED[self.kind](given | {name: value for name, value in kept.items() if not given[name]})
        if isinstance(service, Mail) and kept["password"] and not given["password"]:
            before = Mail(self._stored)
            if (before.server, before.values["security"]) != (service.server, service.values["security"]):
                # Or else the stored code could be read at another server, or on its way there.
                raise forms.ValidationError({"password": _("Enter it again, since the server has changed.")})
        return service.url

    @sensitive_variables()
    def _own_address(self, given: dict[str, Any]) -> str:
        """A new address keeps nothing secret of the old one."""
        typed, options = given["address"], {name: value for name, value in given.items() if name != "address"}
        emptied = set() if typed else set(options) - {SECRET.name}
        return with_query(
            typed or self._stored["address"],
            {name: value for name, value in options.items() if value or name in emptied},
        )


@cache
def form_for(kind: str) -> type[RecipientForm]:
    return type(
        "RecipientForm", (RecipientForm,), {"kind": kind} | {one.name: _input(one) for one in KINDS[kind].fields}
    )


def _input(field: Field) -> forms.Field:
    if field.choices:
        return forms.ChoiceField()
    if field.secret:
        return forms.CharField(widget=forms.PasswordInput({"class": "vURLField", "autocomplete": "new-password"}))
    return forms.CharField(widget=forms.TextInput({"class": "vURLField", "autocomplete": "off"}))
