import re
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from products.common.language import localize
from products.sources.address import parse, split_login
from products.sources.models import Source
from products.sources.places.folder import check_root
from radar.text import InputError

_EARLIEST_YEAR = 1990


class SourceForm(forms.ModelForm):
    """The stored password is never sent to the browser, nor to a server other than the one it was entered for."""

    new_password = forms.CharField(
        label=pgettext_lazy("source", "Password"),
        required=False,
        strip=False,
        max_length=200,
        widget=forms.PasswordInput(attrs={"autocomplete": "new-password", "class": "vTextField"}),
        help_text=_("The password is never shown again. Leave this empty to keep the stored one."),
    )

    class Meta:
        model = Source
        fields = [
            *("name", "enabled", "content", "address", "clock", "username", "new_password"),
            *("patterns", "since", "site", "interval_s", "quiet_s"),
        ]
        widgets = {"address": forms.TextInput(attrs={"class": "vLargeTextField", "spellcheck": "false"})}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # Before validation, since a form with errors shows again what it was sent.
        typed = self.data.get("address", "").strip()
        address, username, password = split_login(typed)
        self._unclear_login = address != typed and typed.count("/") != address.count("/")
        if address != typed:
            data: Any = self.data.copy()  # type: ignore[attr-defined]
            data["address"] = address
            if not self._unclear_login:
                data["username"], data["new_password"] = username, password or data.get("new_password", "")
            self.data = data

    def full_clean(self) -> None:
        super().full_clean()
        if self.errors and self.data.get("new_password"):
            self.add_error("new_password", _("Enter the password again."))

    def clean_address(self) -> str:
        text = self.cleaned_data["address"]
        if self._unclear_login:
            raise forms.ValidationError(
                _("Enter the address again, with the login in the fields below. An @ in a path must be URL-encoded.")
            )
        try:
            address = parse(text)
            if not address.scheme:
                check_root(address.root)
        except InputError as error:
            raise forms.ValidationError(localize(error.text)) from None
        return text

    def clean_since(self) -> Any:
        since = self.cleaned_data["since"]
        if since and not _EARLIEST_YEAR <= since.year < 2100:
            raise forms.ValidationError(_("Give a year from 1990 to 2099."))
        return since

    def clean(self) -> None:
        data, source = self.cleaned_data, self.instance
        for name in ("username", "new_password"):
            if re.search(r"[\x00-\x1f]", data.get(name, "")):
                self.add_error(name, _("This holds a control character."))
        if self.errors:
            return
        moved = bool(source.pk) and parse(data["address"]).server != parse(source.address).server
        if moved and source.password and data["username"] and not data["new_password"]:
            self.add_error("new_password", _("The server has changed, so enter its password."))
            return
        if moved:
            source.host_key = ""
        if data["new_password"] or not data["username"]:
            source.password = data["new_password"]
