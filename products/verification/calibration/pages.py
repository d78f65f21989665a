"""The pages where a forecaster calibrates a radar, adopts thresholds and rolls them back."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from django.contrib import messages
from django.db.models import Max
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_safe

from products.common.access import Action, Person, check, restrict
from products.common.language import localize
from products.common.roles import FORECASTERS, allow
from products.network.models import Site
from products.verification.calibration import fits
from products.verification.models import Calibration
from products.verification.pages import charts
from products.verification.pages.form import faults, form_context
from products.verification.parameters import QuerySerializer
from products.verification.scores import subjects
from radar.model.thresholds import Value
from radar.scores.calibration import LABELS, LEAST
from radar.text import InputError, Text
from radar.thresholds import DECLARED, thresholds_for

_RUNS = 20


@dataclass(frozen=True)
class ThresholdChange:
    label: Text
    old: str
    new: str
    unit: str


@allow(FORECASTERS)
@require_safe
def sites(request: HttpRequest) -> HttpResponse:
    person = Person.of(request)
    own = restrict(Site.objects.all(), person, Action.CHANGE)
    found = own.annotate(version=Max("threshold_sets__version"), last=Max("calibrations__created_at"))
    context = {"sites": found.order_by("code"), "forecaster": True, "office": person.office}
    return render(request, "verification/sites.html", context)


@allow(FORECASTERS)
@require_http_methods(["GET", "HEAD", "POST"])
def calibration(request: HttpRequest, code: str) -> HttpResponse:
    site = get_object_or_404(Site, code=code)
    check(Person.of(request), Action.CHANGE, site)
    runs = site.calibrations.select_related("author").order_by("-pk")
    run = runs.filter(pk=_number(request.GET["run"])).first() if "run" in request.GET else runs.first()
    errors = []
    if request.method == "POST":
        try:
            return _act(request, site, run)
        except InputError as error:
            errors = [localize(error.text)]
    proposals = _proposals(run) if run else []
    context = form_context(request.POST) | {
        "site": site,
        "errors": errors,
        "forecaster": True,
        "run": run,
        "runs": runs.defer("proposal_data")[:_RUNS],
        "parameters": run and run.query,
        "proposals": proposals,
        "adoptable": any(proposal["open"] for proposal in proposals),
        "least": LEAST,
        "versions": _versions(site),
    }
    response = render(request, "verification/calibration.html", context, status=400 if errors else 200)
    if run and not run.finished_at:
        response["Refresh"] = "2"
    return response


def _act(request: HttpRequest, site: Site, run: Calibration | None) -> HttpResponse:
    if "version" in request.POST:
        adopted = fits.roll_back(site, _number(request.POST["version"]), request.user)
    elif "adopt" in request.POST and run:
        adopted = fits.adopt(run, request.POST.getlist("proposal"), request.user)
    else:
        data = request.POST.copy()
        data["site"], data["simulated"] = site.code, str(site.simulated)
        data["vouched"] = data.get("vouched") or "true"
        given = QuerySerializer(data=data)
        if causes := " ".join(faults(given)):
            raise InputError(causes, causes)
        return redirect(fits.request_calibration(site, given.query, request.user))
    message = _("Version %(version)d is in force from the next volume.") % {"version": adopted.version}
    messages.success(request, message)
    return redirect(request.get_full_path())


def _number(text: str) -> int:
    return int(text) if text.isdecimal() and len(text) < 10 else -1


def _proposals(run: Calibration) -> list[dict[str, Any]]:
    present, proposals = fits.thresholds_of(run), run.proposals
    gains = [(proposal, proposal.fit.gain) for proposal in proposals if proposal.fit and not proposal.fit.doubt]
    # Of two proposals for one method, only the better is ticked.
    best = {proposal.method: proposal.name for proposal, _gain in sorted(gains, key=lambda pair: pair[1])}
    changed, now = fits.changed_methods(run), run.site.thresholds().values
    shown = []
    for proposal in proposals:
        values = {name: proposal.values[name] for name in DECLARED if name in proposal.values}
        in_force = {name: present.number(name) for name in values}
        shown.append(
            vars(proposal)
            | {
                "label": LABELS[proposal.name],
                "method_label": subjects.label(proposal.method),
                "changes": [_change(name, in_force[name], value) for name, value in values.items()],
                "differs": values != in_force,
                "adopted": values.items() <= now.items(),
                "open": values != in_force and proposal.method not in changed,
                "ticked": best.get(proposal.method) == proposal.name
                or (proposal.chance_fit and proposal.chance_fit.clear),
                "chart": charts.sweep(proposal.fit, in_force) if proposal.fit else "",
            }
        )
    return shown


def _versions(site: Site) -> list[tuple[Any, list[ThresholdChange]]]:
    """Newest first, each with what it changed."""
    sets, defaults = (
        list(site.threshold_sets.select_related("author")),
        thresholds_for(site.as_radar().band).values,
    )
    values = [*({**defaults, **version.overrides} for version in sets), defaults]
    return [
        (version, [_change(name, old[name], new[name]) for name in defaults if old[name] != new[name]])
        for version, (new, old) in zip(sets, pairwise(values), strict=True)
    ]


def _change(name: str, old: Value, new: Value) -> ThresholdChange:
    old_text, new_text = (
        f"{value:g}".replace("-", "−") if isinstance(value, float) else str(value) for value in (old, new)
    )
    return ThresholdChange(DECLARED[name].label, old_text, new_text, DECLARED[name].unit)
