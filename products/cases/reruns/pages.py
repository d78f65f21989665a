"""The pages that start a re-run and show it beside the original."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe

from products.alerts.models import Policy
from products.cases import scoring
from products.cases.forms import RerunForm
from products.cases.models import Case, Rerun, RerunRehearsal
from products.cases.page import links, table
from products.cases.reruns import comparison, settings
from products.cases.reruns.cards import Cards
from products.common import audit
from products.common.access import Action, Person, check, may
from products.common.database.json_values import as_json
from products.common.language import localize, pick
from products.common.roles import FORECASTERS, READERS, allow
from radar.text import InputError


@allow(FORECASTERS)
def start(request: HttpRequest, pk: str) -> HttpResponse:
    """With `?like=ID`, the form begins with the values of an earlier re-run. An empty post is a plain rehearsal."""
    case = get_object_or_404(Case, pk=pk)
    check(Person.of(request), Action.CHANGE, case)
    like = {str(rerun.pk): rerun for rerun in case.reruns.all()}.get(request.GET.get("like", ""))
    initial = _values(like) if like else {}
    form = RerunForm(case, request.POST if request.method == "POST" else None, initial=initial)
    if form.is_valid():
        try:
            rerun = comparison.start(
                case, form.title, form.overrides, request.user, form.warning_settings, form.cleaned_data["delay_min"]
            )
        except InputError as error:
            form.add_error(None, localize(error.text))
        else:
            # A suggestion that someone has worked on is no longer the server's to move or merge.
            Case.objects.filter(pk=case.pk, state=Case.State.SUGGESTED).update(state=Case.State.KEPT)
            return redirect(rerun)
    return render(request, "cases/rerun_form.html", {"case": case, "form": form})


def _values(rerun: Rerun) -> dict[str, Any]:
    thresholds = {name: comparison.word(value) for name, value in rerun.overrides.items()}
    return thresholds | rerun.warning_settings | {"delay_min": rerun.delay_min}


@allow(READERS)
@require_safe
def compare(request: HttpRequest, pk: str, number: str) -> HttpResponse:
    rerun, person = get_object_or_404(Rerun, case=pk, pk=number), Person.of(request)
    rehearsal = RerunRehearsal.objects.filter(rerun=rerun).first()
    cards = Cards(rehearsal, person) if rehearsal else None
    present = cards.outcomes[0].settings if cards else as_json(Policy.load().settings)
    context = {
        "cards": cards,
        "setting_changes": settings.changes(present, rerun.warning_settings),
        "judged": rerun.finished == len(rerun.volumes),
        "case": rerun.case,
        "rerun": rerun,
        "reason": pick(rerun.reason, rerun.reason_zh),
        "changes": comparison.changes(rerun),
        "outdated": comparison.is_outdated(rerun),
        "can_edit": may(person, Action.CHANGE, rerun.case),
    }
    if rerun.overrides and context["judged"] and rerun.status != Rerun.Status.RUNNING:
        try:
            context |= _both(rerun.case, rerun)
        except InputError as error:
            context["reason"] = localize(error.text)
    return render(request, "cases/rerun.html", context)


def _both(case: Case, rerun: Rerun) -> dict[str, Any]:
    before, after = scoring.study(case), scoring.study(case, rerun)
    pairs = comparison.pairs(table.tracks(case, before), table.tracks(case, after, rerun))
    return {
        "pairs": [(pair, links.storm(case, pair.storm)) for pair in pairs],
        "differing": sum(pair.differs for pair in pairs),
        "lines": scoring.compared(before, after),
        "parameters": after.query,
        "sample": after.sample(),
    }


@allow(FORECASTERS)
@require_POST
def delete(request: HttpRequest, pk: str, number: str) -> HttpResponse:
    rerun = get_object_or_404(Rerun, case=pk, pk=number)
    check(Person.of(request), Action.CHANGE, rerun.case)
    audit.record(request.user, rerun.case, f"Deleted the re-run {rerun}")
    rerun.delete()
    return redirect(rerun.case)
