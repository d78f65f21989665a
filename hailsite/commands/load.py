"""`hailsite import`. Each kind of file has a module `load_KIND` with `add_arguments` and `load`."""

import argparse
import importlib

KINDS = {
    "case": "an archive that the case page exported",
    "sites": "a table of radars: code, name, latitude, longitude, altitude_m, band",
    "sounding": "MICAPS diamond 5, Wyoming, SPC, IGRA 2, or a table of levels",
    "model": "temperature and height on pressure levels: GRIB, or MICAPS diamond 4",
    "terrain": "SRTM tiles or GeoTIFF, for beam blockage",
    "reports": "hail reports in CSV or Excel: time, position or place, diameter",
    "boundaries": "provinces, prefectures and counties: a Shapefile, GeoJSON, GeoPackage, zip, or cnmaps",
    "offices": "the offices that issue warnings: a table of name and admin_code. Load the boundaries first",
    "places": "townships or weather stations: a table of name, latitude and longitude, a vector file, or geonames",
    "watched": "orchards, schools, suppression posts and observers' homes: a table of name, latitude and longitude",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    kinds = parser.add_subparsers(metavar="KIND", required=True)
    for kind, summary in KINDS.items():
        module = importlib.import_module(f"hailsite.commands.load_{kind}")
        subparser = kinds.add_parser(kind, help=summary, description=summary)
        module.add_arguments(subparser)
        subparser.set_defaults(load=module.load)


def run(args: argparse.Namespace) -> int:
    from hailsite.stack.database import database

    with database():
        return int(args.load(args))
