from importlib import import_module

from django.apps import apps

from products.network.models import Site
from radar.storms.sizes import size_from_mehs_mm

upgrade = import_module("products.network.migrations.0007_straight_size_ranges").keep_straight_ranges


def test_a_radar_with_its_own_size_ratios_gives_the_sizes_that_it_gave(db):
    place = {"latitude": 30, "longitude": 115, "altitude_m": 100}
    fitted, plain = (Site.objects.create(code=code, **place) for code in ("Z9001", "Z9002"))
    fitted.adopt_thresholds({"size.high_ratio": 0.9})
    fitted.adopt_thresholds({"size.high_ratio": 0.7, "hda.posh_percent": 60})
    plain.adopt_thresholds({"size.high_ratio": 0.9})
    plain.adopt_thresholds({"hda.posh_percent": 60})
    for _ in range(2):
        upgrade(apps, None)
    assert size_from_mehs_mm(80, fitted.thresholds()) == (32, 56) and fitted.overrides()["hda.posh_percent"] == 60
    assert [site.threshold_sets.count() for site in (fitted, plain)] == [3, 2]
