import pytest
from django.core.exceptions import ValidationError
from django.utils import translation

from products.maps.models import OwnLayer

TILES = "https://{s}.tiles.test/{z}/{x}/{y}.png"
WMS = {"kind": "wms", "address": "http://wms.test:8080/ows?map=a", "wms_layers": "flashes"}


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"address": "javascript:alert(1)//{z}/{x}/{y}"}, "with a path"),
        ({"address": "http://a.test; script-src */{z}/{x}/{y}"}, "with a path"),
        ({"address": "http://li:word@a.test/{z}/{x}/{y}"}, "no user name"),
        ({"address": "http://a.test/{z}/{x}.png"}, "{y}"),
        ({"address": TILES + "?d={date}"}, "{date}"),
        ({"address": TILES + "?t={time}"}, "holds a time"),
        ({"address": TILES, "timing": "timed"}, "Put the time"),
        ({"address": TILES, "step_min": 0}, "step_min"),
        (WMS | {"address": TILES}, "{x}"),
        (WMS | {"wms_layers": ""}, "WMS"),
    ],
)
def test_a_layer_that_could_not_be_shown_is_refused_with_the_cause(given, cause):
    with translation.override("en"), pytest.raises(ValidationError) as refusal:
        OwnLayer(name="闪电", **given).full_clean(validate_unique=False)
    with translation.override("en"):
        assert cause in str(refusal.value)


def test_an_admin_adds_layers_and_only_the_maps_images_may_come_from_their_servers(client_as):
    admin = client_as("admin")
    usual = {"kind": "xyz", "timing": "timed", "step_min": 10, "delay_min": 0, "opacity_percent": 70}
    for given in ({"name": "云图", "address": TILES + "?t={year}{month}"}, {"name": "闪电", **WMS}):
        assert admin.post("/admin/maps/ownlayer/add/", usual | given).status_code == 302
    policy = admin.get("/")["Content-Security-Policy"].split("; ")
    assert [part for part in policy if ".test" in part] == [
        "img-src 'self' data: blob: https://*.tiles.test http://wms.test:8080"
    ]
    assert ".test" not in admin.get("/cases/")["Content-Security-Policy"]
