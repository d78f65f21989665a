import argparse
import sys
from pathlib import Path

from products.reports.table.amounts import UNITS_MM
from products.reports.table.rows import Assumptions, read_reports
from products.reports.table.times import parse_zone
from radar.model.datums import DATUMS
from radar.tables import read_limited


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--preview", action="store_true", help="print the rows as read, and store nothing")
    group = parser.add_argument_group("where the file does not tell")
    group.add_argument("--zone", help="Beijing (the default), UTC, or such as UTC-6")
    group.add_argument("--unit", choices=UNITS_MM, help="of the sizes; by default mm")
    group.add_argument("--datum", choices=DATUMS, help="by default wgs84")


def load(args: argparse.Namespace) -> int:
    from products.reports.checks import check_imported
    from products.reports.intake import store_table, unstored

    zone = parse_zone(args.zone) if args.zone else None
    table = read_reports(read_limited(args.file), Assumptions(zone, args.unit, args.datum))
    print(*table.account, sep="\n")
    for cause in table.refused:
        print(f"refused {cause}", file=sys.stderr)
    if args.preview:
        for row, seen in table.rows:
            size = "unknown size" if seen.diameter_mm is None else f"{seen.diameter_mm:g} mm"
            place = seen.place + (f" (within {seen.uncertainty_km:g} km)" if seen.uncertainty_km else "")
            print(f"{row.where}: {seen.time:%FT%TZ} {seen.latitude:.4f} {seen.longitude:.4f} {size} {place}")
        new, verb = len(unstored(table.observations)), "would be added"
    else:
        new, verb = len(store_table(table.observations)), "added"
        check_imported()
    print(f"{new} reports {verb}, {len(table.rows) - new} already there, {len(table.refused)} refused")
    return 1 if table.refused else 0
