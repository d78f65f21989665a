"""The warning settings that a re-run can change: every field of `Settings`, as `Policy` declares it."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any, NamedTuple, cast

from django import forms
from django.db import models
from django.utils.text import capfirst

from products.alerts.decisions.settings import Settings
from products.alerts.models import Policy


class SettingChange(NamedTuple):
    label: str
    before: str
    after: str


def _declared() -> dict[str, models.Field]:
    return {one.name: cast(models.Field, Policy._meta.get_field(one.name)) for one in fields(Settings)}


def _word(field: models.Field, value: object) -> str:
    return "—" if value is None else str(dict(field.flatchoices).get(value, value))


def form_fields(policy: Policy) -> dict[str, forms.Field]:
    """Each shows its present value, and keeps that when it is left empty."""
    found = {}
    for name, declared in _declared().items():
        field, present = declared.formfield(required=False, initial=None), _word(declared, getattr(policy, name))
        assert field
        if isinstance(field, forms.ChoiceField):
            field.choices = [("", f"({present})"), *declared.flatchoices]
        else:
            field.widget.attrs["placeholder"] = present
        found[name] = field
    return found


def changed(policy: Policy, values: Mapping[str, Any]) -> dict[str, Any]:
    """Those that differ from the policy. Raises `ValidationError` for what the admin pages would refuse."""
    given = {name: values[name] for name in _declared() if values.get(name) not in (None, "", getattr(policy, name))}
    trial = Policy(**{field.attname: getattr(policy, field.attname) for field in Policy._meta.fields} | given)
    others = [field.name for field in Policy._meta.fields if field.name not in given]
    trial.full_clean(others, validate_unique=False, validate_constraints=False)
    return given


def changes(before: Mapping[str, Any], after: Mapping[str, Any]) -> list[SettingChange]:
    return [
        SettingChange(str(capfirst(field.verbose_name)), _word(field, before.get(name)), _word(field, after[name]))
        for name, field in _declared().items()
        if name in after
    ]
