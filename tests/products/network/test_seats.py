from django.contrib.gis.geos import MultiPolygon, Point, Polygon

from products.network.boundaries.seats import move_labels
from products.network.models import Boundary, Place


def division(code, level, name, west, east):
    box = Polygon.from_bbox((west, 35, east, 36))
    return Boundary.objects.create(
        code=code, level=level, name=name, geometry=MultiPolygon(box), label_point=box.centroid
    )


def label_of(boundary):
    move_labels()
    boundary.refresh_from_db()
    return boundary.label_point.coords


def test_a_city_is_named_at_its_central_district_or_better_at_its_town(db):
    city = division("990100", "prefecture", "甲城市", 115, 118)
    division("990102", "county", "城关区", 115, 115.5)
    division("990121", "county", "远郊县", 115.5, 118)
    far = Point(120, 30)
    Place.objects.create(name="甲城", kind="town", point=far, geometry=far)
    assert label_of(city) == (115.25, 35.5)
    seat = Point(115.1, 35.2)
    Place.objects.create(name="甲城", kind="town", code="seat", point=seat, geometry=seat)
    assert label_of(city) == seat.coords
