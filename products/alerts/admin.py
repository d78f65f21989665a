from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from products.alerts.models import Policy, WarningLevel, Wording
from products.alerts.templating import FIELDS
from products.alerts.text import samples
from products.alerts.text.standard_words import STANDARD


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


class WordingForm(forms.ModelForm):
    class Meta:
        model = Wording
        fields = [
            "office",
            "level",
            "period_min",
            "text_zh",
            "text",
            "advice_zh",
            "advice",
            "lifting_zh",
            "lifting",
            "sms_zh",
        ]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, standard in STANDARD[self.instance.level or WarningLevel.HAIL].items():
            self.fields[name].widget.attrs |= {"placeholder": standard, "rows": 4}

    def _post_clean(self) -> None:
        super()._post_clean()  # type: ignore[misc]
        if not self.errors and not samples.short_message_fits(self.instance):
            self.add_error("sms_zh", _("This is longer than 70 characters, even with no county named."))


@admin.register(Wording)
class WordingAdmin(admin.ModelAdmin):
    form = WordingForm
    list_display = ["__str__", "period_min"]
    change_form_template = "admin/alerts/wording/change_form.html"

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> HttpResponse:
        """The preview is of what the form holds, saved or not."""
        form = context["adminform"].form
        shown = (
            form.instance if form.instance.level and (not form.is_bound or getattr(form, "previewed", False)) else None
        )
        context |= {"template_fields": FIELDS.items(), "previews": samples.previews(shown) if shown else []}
        return super().render_change_form(request, context, *args, **kwargs)

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        form: Any = super().get_form(request, obj, change, **kwargs)

        class Previewing(form):
            def is_valid(self) -> bool:
                self.previewed = super().is_valid()
                return False  # so that the page comes back, with nothing saved

        return Previewing if "_preview" in request.POST else form
