from collections.abc import Sequence
from datetime import datetime
from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from products.alerts.api import bodies
from products.alerts.api.serializers import WarningPreviewAnswerSerializer, WarningSerializer, WarningVersionSerializer
from products.alerts.decisions.statements import standing
from products.alerts.lifecycle import actions, creation
from products.alerts.lifecycle.history import histories, show
from products.alerts.models import Alert, AlertQuerySet, Mode, Policy, State, Version, VersionKind, WarningLevel
from products.alerts.openings import note_opened
from products.common.access import REACH_KM, Action, Person, Refused, check, may, restrict
from products.common.roles import FORECASTERS
from products.network.features import FeatureFilter, FeatureViewSet, IdFilter
from products.network.models import within_reach


class WarningFilter(FeatureFilter):
    site = filters.CharFilter(method="seen_by", help_text="The code of any radar that has shown the storm.")
    since = filters.IsoDateTimeFilter("ends", "gte", help_text="Warnings that had not ended before this time.")
    until = filters.IsoDateTimeFilter("time", "lte", help_text="Warnings that had begun by this time.")
    at = filters.IsoDateTimeFilter(method="spanning", help_text="The warnings of this moment, each as it stood then.")
    track = IdFilter(method="following", min_value=0, max_value=2**63 - 1)
    storm = IdFilter(method="of_storm", min_value=0, max_value=2**63 - 1)
    office = IdFilter(min_value=0, max_value=2**63 - 1)
    level = filters.MultipleChoiceFilter(choices=WarningLevel.choices, distinct=False)
    state = filters.MultipleChoiceFilter(choices=State.choices, distinct=False)
    mode = filters.MultipleChoiceFilter(
        choices=Mode.choices, distinct=False, help_text="By default all for forecasters, and `actual` for others."
    )

    def seen_by(self, queryset: QuerySet, name: str, code: str) -> QuerySet:
        return queryset.filter(site_codes__contains=[code]) if len(code) <= 16 else queryset.none()

    def following(self, queryset: QuerySet, name: str, track: int) -> QuerySet:
        return queryset.filter(tracks__contains=[track])

    def of_storm(self, queryset: QuerySet, name: str, storm: int) -> QuerySet:
        return queryset.filter(storms__contains=[storm])

    def spanning(self, queryset: QuerySet, name: str, time: datetime) -> QuerySet:
        begun = Q(issued_at__lte=time)
        if self.request:
            drafted = Alert.objects.filter(time__lte=time, ends__gte=time)
            begun |= Q(pk__in=restrict(drafted, Person.of(self.request), Action.READ_PRIVATE))
        return queryset.filter(begun, ends__gte=time)


def _act(kind: VersionKind, body: Any, summary: str) -> Any:
    def act(self: "WarningViewSet", request: Request, pk: str) -> Response:
        changes = _checked(body, request)
        alert = self.get_object()
        _check_change(Person.of(request), alert, changes)
        with transaction.atomic():
            alert = actions.act(alert, kind, changes["revision"], request.user, changes)
            if "geometry" in changes:
                creation.take_up_storms(alert)
        return self.answer(alert)

    act.__name__, act.__doc__ = f"do_{kind}", summary
    routed = action(["post"], detail=True, url_path=kind.value, url_name=kind.value, filterset_class=None)(act)
    return extend_schema(request=body, responses={200: WarningSerializer, 409: _CONFLICT})(routed)


_CONFLICT = {
    "type": "object",
    "properties": {"code": {"type": "string", "enum": ["stale", "wrong_state"]}, "detail": {"type": "string"}},
}


class WarningViewSet(FeatureViewSet):
    """Hail warnings. Only one whose `mode` is `actual` and whose `state` is `issued` is in force.

    Drafts are shown to forecasters alone. Others get exercises and archive warnings only by asking for that `mode`.
    """

    queryset: AlertQuerySet = Alert.objects.select_related("site", "current__author", "proposal", "office").defer(
        "office__geometry"
    )
    serializer_class = WarningSerializer
    filterset_class = WarningFilter
    write_roles = FORECASTERS
    area_actions = (*FeatureViewSet.area_actions, "versions")

    do_edit = _act(
        VersionKind.EDIT, bodies.WarningChangeSerializer, "Saves changes to a draft, or restores a dismissed one."
    )
    do_issue = _act(VersionKind.ISSUE, bodies.WarningChangeSerializer, "Issues a draft, with any changes.")
    do_dismiss = _act(
        VersionKind.DISMISS, bodies.WarningDismissalSerializer, "Puts a draft away, unless its storm is upgraded."
    )
    do_update = _act(VersionKind.UPDATE, bodies.WarningChangeSerializer, "Issues a new version of an issued warning.")
    do_cancel = _act(VersionKind.CANCEL, bodies.WarningCancellationSerializer, "Ends an issued warning.")

    def get_queryset(self) -> QuerySet:
        person = Person.of(self.request)
        alerts = restrict(self.queryset.all(), person)
        unasked = self.action == "list" and "mode" not in self.request.query_params
        return alerts.actual() if unasked and person.role not in FORECASTERS else alerts

    def paginate_queryset(self, queryset: Any) -> Any:
        page = super().paginate_queryset(queryset)
        if self.action == "list" and page:
            self._turn_back(page)
        return page

    def retrieve(self, request: Request, pk: str) -> Response:
        alert = self.get_object()
        self._turn_back([alert])
        return Response(self.get_serializer(alert).data)

    @extend_schema(request=bodies.NewWarningSerializer, responses={201: WarningSerializer})
    def create(self, request: Request) -> Response:
        """Starts a warning from a polygon or a cell."""
        return self.answer(creation.create(request.user, _for_own_office(bodies.NewWarningSerializer, request)), 201)

    @extend_schema(
        request=bodies.WarningPreviewSerializer, responses={200: WarningPreviewAnswerSerializer, 409: _CONFLICT}
    )
    @action(["post"], detail=False, filterset_class=None)
    def preview(self, request: Request) -> Response:
        """The version that issuing, updating or lifting would publish. Nothing is saved."""
        given = _for_own_office(bodies.WarningPreviewSerializer, request)
        if "warning" in given:
            alert = get_object_or_404(restrict(Alert.objects.all(), Person.of(request)), pk=given["warning"])
            _check_change(Person.of(request), alert, given)
            version = actions.preview(alert, given)
        else:
            version = creation.preview(given)
        version.pk, version.created_at = 0, version.time
        return Response(WarningPreviewAnswerSerializer(version, context={"places": given.get("places")}).data)

    @extend_schema(responses=WarningVersionSerializer(many=True))
    @action(["get"], detail=True, filterset_class=None)
    def versions(self, request: Request, pk: str) -> Response:
        """A warning's versions, newest first."""
        alert = self.get_object()
        versions = alert.versions.select_related("author")
        sees_drafts = may(Person.of(request), Action.READ_PRIVATE, alert)
        page = self.paginate_queryset(versions if sees_drafts else versions.published())
        return self.get_paginated_response(WarningVersionSerializer(page, many=True).data)

    @extend_schema(request=None, responses={204: None})
    @action(["post"], detail=True, filterset_class=None)
    def opened(self, request: Request, pk: str) -> Response:
        """Says that a forecaster has the warning in front of them, so that nobody else is called to it."""
        note_opened(Person.of(request), self.get_object())
        return Response(status=204)

    def answer(self, alert: Alert, status: int = 200) -> Response:
        return Response(self.get_serializer(self.queryset.get(pk=alert.pk)).data, status)

    def _turn_back(self, alerts: Sequence[Alert]) -> None:
        """Shows the warnings as they stood at the request's `at`, if it has one."""
        if not self.request.query_params.get("at"):
            return
        asked = WarningFilter(self.request.query_params, self.queryset).form
        at, history = asked.is_valid() and asked.cleaned_data["at"], histories(alerts)
        hold = Policy.load().settings.hold
        for alert in alerts:
            if found := standing(history[alert.pk], hold, at):
                show(alert, found)
        ids = [pk for alert in alerts for pk in (alert.current_id, alert.proposal_id) if pk]
        whole = Version.objects.select_related("author").in_bulk(ids)
        for alert in alerts:
            alert.current, alert.proposal = whole.get(alert.current_id), whole.get(alert.proposal_id)


def _checked(body: Any, request: Request) -> dict[str, Any]:
    serializer = body(data=request.data)
    serializer.is_valid(raise_exception=True)
    return serializer.validated_data


def _check_change(person: Person, alert: Alert, changes: dict[str, Any]) -> None:
    """An office's own warning is cut to its area. One of no office needs another limit."""
    check(person, Action.CHANGE, alert)
    office, drawn = person.office, changes.get("geometry")
    if not (office and drawn) or alert.office_id:
        return
    if not drawn.within(office.surroundings | within_reach(alert.geometry)):
        message = _("This warning has no office. Draw it within %(km)d km of your area or of its present polygon.")
        raise Refused(message % {"km": REACH_KM})


def _for_own_office(body: Any, request: Request) -> dict[str, Any]:
    given, own = _checked(body, request), Person.of(request).office
    if own and given.setdefault("office", own) != own:
        raise Refused(_("You can warn only in your own office's name."))
    return given
