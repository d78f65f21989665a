from django.urls import path, re_path

from products.maps.views import (
    boundaries,
    briefings,
    frames,
    images,
    instruments,
    motions,
    page,
    panels,
    storms,
    timeline,
)
from products.maps.views.post_picture import post_picture
from products.maps.views.public_warning import public_warning
from products.maps.views.report_form import report_form

_TILE = r"(?P<z>[0-9]{1,2})/(?P<x>[0-9]{1,7})/(?P<y>[0-9]{1,7})"
_CELL = r"^map/page/cells/(?P<pk>[0-9]{1,18})/"

urlpatterns = [
    path("", page.workstation, name="map"),
    path("w/<uuid:key>/", public_warning, name="public-warning"),
    path("p/<str:token>/radar.png", post_picture),
    path("report/", report_form, name="report"),
    re_path(rf"^map/tiles/{_TILE}(?P<double>@2x)?\.png$", images.tile),
    path("map/swath.png", images.swath),
    path("map/picture.png", briefings.picture),
    path("map/loop.gif", briefings.loop),
    # What is under map/page/ serves the page's own scripts, and changes with them.
    path("map/page/changes/", timeline.changes),
    path("map/page/timeline/", timeline.timeline),
    path("map/page/frame/", frames.frame),
    re_path(rf"^map/page/boundaries/{_TILE}/$", boundaries.tile),
    re_path(rf"^map/page/terrain/{_TILE}\.png$", boundaries.terrain),
    path("map/page/point/", instruments.point),
    path("map/page/area/", instruments.area),
    path("map/page/section/", instruments.section),
    path("map/page/winds/", panels.winds),
    path("map/page/heights/", panels.heights),
    re_path(r"^map/page/storms/(?P<pk>[0-9]{1,18})/$", storms.way_ahead),
    re_path(r"^map/page/storms/(?P<pk>[0-9]{1,18})/motion/$", motions.motion),
    re_path(rf"{_CELL}$", panels.cell),
    re_path(rf"{_CELL}overrules/$", panels.overrule),
]
