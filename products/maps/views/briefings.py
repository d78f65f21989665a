"""A finished picture or loop of a view, from the parameters of the map's address."""

import io
import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import chain
from typing import Any

import msgspec
import numpy as np
from django import forms
from django.contrib.gis.geos import Polygon
from django.db.models import Max
from django.http import Http404, HttpResponse
from django.utils import timezone, translation
from django.utils.translation import gettext as _
from PIL import Image

from products.alerts.models import Colour, Version, VersionKind
from products.common.language import localize
from products.common.reality import Reality
from products.ingest.models import Volume
from products.maps import selection
from products.maps.caching import remember
from products.maps.drawing import sections
from products.maps.drawing.briefing import Briefing, Panel, Row, Still, panel_size
from products.maps.drawing.planes import usual_motion_m_s
from products.maps.drawing.raster import Box
from products.maps.models import MapSettings
from products.maps.revisions import revision
from products.maps.views.frames import frame_json
from products.maps.views.page import name_credit
from products.maps.views.queries import BoxField, LayerQuery, PlacesField, checked, parameter, route, volumes_shown
from products.maps.views.timeline import frame_times
from radar.output.layers import COMPARED, LAYERS
from radar.output.scene.png import chinese_font
from radar.output.scene.view import Extent, View
from radar.output.style import THEMES
from radar.text import InputError

_SMALLEST, _LARGEST_PICTURE, _LARGEST_LOOP = (480, 360), (2400, 2400), (1280, 1280)
_SMALL = (480, 520)
_MOST_FRAMES = 30
_FRAME_MS, _LAST_FRAME_MS = 400, 1400
_FIRST_SIGHT_KM = 200
_turns = threading.Semaphore(2)  # so that pictures never take all of a web process's threads


class PictureQuery(LayerQuery):
    lat: float | None = parameter(forms.FloatField(required=False, min_value=-80, max_value=80))
    lon: float | None = parameter(forms.FloatField(required=False, min_value=-180, max_value=180))
    zoom: float | None = parameter(forms.FloatField(required=False, min_value=3, max_value=14))
    bbox: Box | None = parameter(BoxField(required=False))
    hours: int | None = parameter(forms.IntegerField(required=False, min_value=1, max_value=24))
    panels: int | None = parameter(
        forms.TypedChoiceField(choices=[(n, n) for n in (1, 2, 4)], coerce=int, empty_value=None, required=False)
    )
    compare: str = parameter(forms.CharField(required=False, max_length=100))
    section: tuple[float, ...] | None = parameter(PlacesField(required=False))
    cut: str = parameter(forms.CharField(required=False, max_length=50))
    off: str = parameter(forms.CharField(required=False, max_length=200))
    size: str = parameter(forms.RegexField(r"^[0-9]{1,5}x[0-9]{1,5}\Z", required=False))
    theme: str = parameter(forms.ChoiceField(choices=[(name, name) for name in THEMES], required=False))
    title: str = parameter(forms.CharField(required=False, max_length=80))
    lang: str = parameter(forms.ChoiceField(choices=[("zh", "zh"), ("en", "en")], required=False))
    frames: int | None = parameter(forms.IntegerField(required=False, min_value=1, max_value=_MOST_FRAMES))

    @property
    def count(self) -> int:
        return self.panels or 1

    def pixels(self, usual: tuple[int, int], largest: tuple[int, int]) -> tuple[int, int]:
        width, height = map(int, self.size.split("x")) if self.size else usual
        if not (_SMALLEST[0] <= width <= largest[0] and _SMALLEST[1] <= height <= largest[1]):
            limits = ["x".join(map(str, size)) for size in (_SMALLEST, largest)]
            raise InputError(
                "the size must be from {} to {}".format(*limits), "图片尺寸应在 {} 至 {} 之间".format(*limits)
            )
        return width, height

    def period(self) -> tuple[datetime, datetime]:
        span = timedelta(hours=self.hours or 1)
        until = self.until or self.time or (self.since + span if self.since else selection.latest_time(self.site))
        if until is None:
            raise _no_data()
        return self.since or until - span, until


@route(PictureQuery)
def picture(query: PictureQuery) -> HttpResponse:
    size, file = query.pixels((1200, 900), _LARGEST_PICTURE), io.BytesIO()
    with _drawing(query):
        since, until = query.period()
        times = [] if query.time else frame_times(query.site, since, until, query.simulated)
        time = query.time or (times[-1] if times else until)
        briefing = _briefing(query, size, time)
        briefing.draw(_still(query, briefing.view, since, time)).save(file, "PNG", compress_level=3)
    return _answer(file, time, "png")


@route(PictureQuery)
def loop(query: PictureQuery) -> HttpResponse:
    """A longer period is thinned evenly, and keeps its last frame."""
    size, file = query.pixels((900, 700), _LARGEST_LOOP), io.BytesIO()
    with _drawing(query):
        since, until = query.period()
        if not (times := frame_times(query.site, since, until, query.simulated)):
            raise _no_data()
        times = times[:: -math.ceil(len(times) / (query.frames or _MOST_FRAMES))][::-1]
        briefing = _briefing(query, size, times[-1])
        last = briefing.draw(_still(query, briefing.view, since, times[-1]))
        # One table of colours for all frames, or they would flicker. The legend puts every colour of the echo in it.
        colours = _colours(last)
        frames = (briefing.draw(_still(query, briefing.view, since, time)) for time in times[:-1])
        first, *rest = (one.quantize(palette=colours, dither=Image.Dither.NONE) for one in chain(frames, [last]))
        first.save(
            file, "GIF", save_all=True, append_images=rest, loop=0, duration=[_FRAME_MS] * len(rest) + [_LAST_FRAME_MS]
        )
    return _answer(file, times[-1], "gif")


def small_picture(title: str, extent: Extent, time: datetime, simulated: bool, **marks: Any) -> HttpResponse:
    """The composite for a phone. `marks` are a `Briefing`'s `spot`, `border` or `off`, and must be hashable."""
    edition = revision(), Version.objects.aggregate(Max("pk"))["pk__max"], translation.get_language()
    try:
        drawn = _small_picture(edition, title, extent, time, simulated, **marks)
    except InputError:  # the volume has just been removed
        raise Http404 from None
    return _answer(io.BytesIO(drawn), time, "png")


@remember(8)
def _small_picture(_edition: tuple, title: str, extent: Extent, time: datetime, simulated: bool, **marks: Any) -> bytes:
    query, file = PictureQuery({"bbox": ",".join(map(str, extent)), "simulated": simulated}), io.BytesIO()
    checked(query)
    with _drawing(query):
        briefing = replace(_briefing(query, _SMALL, time), title=title, **marks)
        briefing.draw(_still(query, briefing.view, time, time)).save(file, "PNG")
    return file.getvalue()


def _colours(frame: Image.Image) -> Image.Image:
    """The commonest colours, exactly. They keep apart, because Pillow finds the nearest one only roughly."""
    left = np.array([colour for _count, colour in sorted(frame.getcolors(frame.width * frame.height) or ())][::-1])
    kept = b""
    while len(left) and len(kept) < 3 * 255:
        kept += bytes(left[0].tolist())
        left = left[np.abs(left - left[0]).max(axis=1) > 9]
    table = Image.new("P", (1, 1))
    table.putpalette(kept)
    return table


@contextmanager
def _drawing(query: PictureQuery) -> Iterator[None]:
    """In English where no Chinese font is installed."""
    asked = {"zh": "zh-hans", "en": "en"}.get(query.lang) or translation.get_language()
    with _turns, translation.override(asked if chinese_font() else "en"):
        yield


def _answer(file: io.BytesIO, time: datetime, kind: str) -> HttpResponse:
    name = f"hailsite-{timezone.localtime(time):%Y%m%d-%H%M}.{kind}"
    return HttpResponse(file.getvalue(), f"image/{kind}", headers={"Content-Disposition": f'inline; filename="{name}"'})


def _no_data() -> InputError:
    return InputError("no radar data is stored for this time", "该时间没有已保存的雷达数据")


def _volumes(query: PictureQuery, time: datetime) -> list[Volume]:
    return volumes_shown(revision(query.site), query.site, time, query.simulated)


def _briefing(query: PictureQuery, size: tuple[int, int], time: datetime) -> Briefing:
    if not (volumes := _volumes(query, time)):
        raise _no_data()
    own = panel_size(size, query.count + bool(query.section))
    if query.lat is not None and query.lon is not None and not query.bbox:
        view = View(query.lon, query.lat, query.zoom or 9, own)
    else:
        boxes = [Box.around(one.scan.site, min(one.scan.max_range_km, _FIRST_SIGHT_KM)) for one in volumes]
        wests, souths, easts, norths = zip(*boxes, strict=True)
        view = View.around(query.bbox or Box(min(wests), min(souths), max(easts), max(norths)), own)
    compared = [LAYERS[name] for name in query.compare.split(",") if name in LAYERS][: query.count - 1]
    cautions = dict.fromkeys(localize(one.caution) for one in (query.choice.layer, *compared) if one.caution)
    credits = (MapSettings.current().approval_number, *cautions, name_credit(), "Hailsite")
    title = query.title or _("Radar and hail")
    return Briefing(
        size,
        view,
        query.theme or "dark",
        title,
        " · ".join(filter(None, credits)),
        set(query.off.split(",")),
        query.section,
    )


def _still(query: PictureQuery, view: View, since: datetime, time: datetime) -> Still:
    volumes, box = _volumes(query, time), Box(*view.extent)
    frame = msgspec.json.decode(frame_json(revision(query.site), query.site, time, None, box, query.simulated))
    radars = volumes[0].scan.site.code if len(volumes) == 1 else _("Mosaic of %s radars") % len(volumes)
    simulated, replay = any(one.simulated for one in volumes), any(one.replay for one in volumes)
    causes = [_("simulated")] * simulated + [_("replay")] * replay
    cut_choice = query.choice_of(query.cut or query.choice.layer.name)
    return Still(
        subtitle=f"{timezone.localtime(time):%Y-%m-%d %H:%M} {_('Beijing time')} · {radars}",
        mark=localize(Reality.of(simulated=simulated, replay=replay).mark) + " · ".join(causes),
        panels=_panels(query, volumes, box, since, time),
        frame=frame,
        warnings=_warnings(box, time, simulated),
        cut=sections.cut(volumes, cut_choice, query.section, *view.size) if query.section else None,
    )


def _panels(query: PictureQuery, volumes: list[Volume], box: Box, since: datetime, time: datetime) -> list[Panel]:
    """A tilt is that of the radar nearest to the middle."""
    middle = complex(box.west + box.east, box.south + box.north) / 2
    nearest = sorted(
        volumes, key=lambda one: abs(complex(one.scan.site.longitude or 0, one.scan.site.latitude or 0) - middle)
    )[:1]

    def tilts_of(name: str) -> list[float]:
        return [
            one.elevation_deg for volume in nearest for one in volume.scan.sweeps if LAYERS[name].field in one.moments
        ]

    def panel(name: str, higher: int = 0, minimum: float | None = None) -> Panel:
        choice = query.choice_of(name)
        label = localize(choice.layer.label)
        if choice.layer.forecasts:
            lead = _("next %s min") % choice.lead_min
            return Panel(f"{label} · {lead}", volumes, choice.over(volumes), minimum)
        if choice.layer.accumulates:
            period = "–".join(f"{timezone.localtime(end):%H:%M}" for end in (since, time))
            return Panel(
                f"{label} {period}",
                selection.volumes_between(since, time, query.site, query.simulated),
                choice,
                minimum,
            )
        if choice.layer.height != "tilt":
            return Panel(
                f"{label} {choice.height_km:g} km" if choice.layer.height == "chosen" else label,
                volumes,
                choice,
                minimum,
            )
        tilts = tilts_of(name)
        own = tilts[tilts.index(min(tilts, key=lambda tilt: abs(tilt - choice.tilt_deg))) + higher :] if tilts else []
        if not own:
            return Panel(f"{label} · {_('no data')}", [], choice)
        title = f"{nearest[0].scan.site.code} {label} {own[0]:.1f}°"
        if name == "storm_relative":
            if not (motion_m_s := query.motion or usual_motion_m_s(nearest[0])):
                return Panel(f"{title} · {_('the motion is unknown')}", [], choice)
            from_deg = math.degrees(math.atan2(*motion_m_s)) + 180
            title += f" · {from_deg:.0f}° / {math.hypot(*motion_m_s):.0f} m/s"
        return Panel(title, nearest, query.choice_of(name, own[0]), minimum)

    main = query.choice.layer
    if query.compare == "tilts":
        others = [
            panel(main.name if main.height == "tilt" else "dbz", step + (main.height == "tilt"))
            for step in range(query.count - 1)
        ]
    else:
        usual = [name for name in COMPARED if name != main.name and (LAYERS[name].height != "tilt" or tilts_of(name))]
        chosen = list(filter(None, query.compare.split(",")))
        others = [panel(name) for name in [*chosen, *(name for name in usual if name not in chosen)][: query.count - 1]]
    return [panel(main.name, minimum=query.min), *others]


def _warnings(box: Box, time: datetime, simulated: bool) -> list[Row]:
    """Those in force at the time, or by the end of the frame's life. Drafts never leave the office."""
    until = min(time + selection.SHOWN_FOR, max(timezone.now(), time))
    versions = Version.objects.published().filter(
        alert__simulated=simulated, time__range=(time - timedelta(days=1), until)
    )
    latest = versions.order_by("alert_id", "-number").distinct("alert_id").select_related("alert")
    return [
        {
            "name": f"W{one.alert_id} {Colour(one.signal).label}",
            "mark": localize(one.alert.reality.mark),
            "signal": one.signal,
            "corners": rings[0],
        }
        for one in latest
        if one.kind != VersionKind.CANCEL and one.expires > time
        for rings in one.true_parts.coords
        if Polygon(rings[0]).intersects(Polygon.from_bbox(box))
    ]
