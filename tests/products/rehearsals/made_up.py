"""Made-up square counties around a radar, each with an office, four towns and four watched places."""

from itertools import product

import shapely
from django.contrib.gis.geos import Point

from products.network.boundaries.store import Division, store
from products.network.models import Office, Place
from products.watched.models import WatchedPlace
from radar.storms.views import Location

SIDE_KM = 44


def set_up_counties(radar, across=6, shift_km=0.0, **office_fields):
    centre, divisions = Location(radar.longitude, radar.latitude), []

    def corner(column, row):
        east_km, north_km = ((value - across / 2) * SIDE_KM + shift_km for value in (column, row))
        return centre.shifted(east_km, 0).longitude, centre.shifted(0, north_km).latitude

    for column, row in product(range(across), repeat=2):
        code, name = f"99{column:02d}{row:02d}", f"{'甲乙丙丁戊己庚辛'[column]}{'一二三四五六七八'[row]}"
        shape = shapely.box(*corner(column, row), *corner(column + 1, row + 1))
        divisions.append(Division("county", code, f"{name}县", shapely.MultiPolygon([shape])))
        for (east, north), side in zip(product((0.25, 0.75), repeat=2), ("西南", "西北", "东南", "东北"), strict=True):
            longitude, latitude = corner(column + east, row + north)
            point = Point(longitude, latitude, srid=4326)
            Place.objects.create(kind="town", code=code + side, name=f"{name}{side}镇", point=point, geometry=point)
            WatchedPlace.objects.create(
                name=f"{name}{side}果园", kind="orchard", latitude=latitude, longitude=longitude
            )
    store(divisions)
    for one in divisions:
        Office.objects.create(name_zh=f"{one.name}气象台", admin_code=one.code, **office_fields)
