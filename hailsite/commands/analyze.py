"""`hailsite analyze`: the science alone, with no server. What is slow to import waits until it is needed."""

import argparse
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from hailsite.commands.arguments import (
    add_heights,
    add_language,
    given_heights,
    load_file,
    naming,
    print_account,
    read_each,
)
from hailsite.commands.terminal import complain, print_json, progress
from radar.text import InputError

if TYPE_CHECKING:
    from radar.batch.setting import Setting
    from radar.environment.forecast import Forecast
    from radar.model.horizon import Horizon
    from radar.volume import Site


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("paths", nargs="+", type=Path, metavar="PATH", help="radar files, folders, or zip and tar archives")
    add("--sites", type=Path, metavar="CSV", help="radar positions: code, latitude, longitude, altitude_m, band")
    add("--confirm", action="store_true", help="use --sites even where a file puts its radar over 5 km away")
    add("--sounding", type=Path, metavar="FILE", help="MICAPS diamond 5, Wyoming, SPC, IGRA 2, or a table of levels")
    add("--model", type=Path, action="append", metavar="FILE", help="GRIB, or MICAPS diamond 4 files or their folder")
    add("--terrain", type=Path, action="append", metavar="PATH", help="SRTM tiles or GeoTIFF, for beam blockage")
    add_heights(parser)
    add("--thresholds", type=Path, metavar="FILE", help="thresholds to change, as TOML, JSON or CSV")
    add("--json", action="store_true", help="print one JSON line a volume in place of the table")
    add("--png", type=Path, metavar="FILE", help="draw the last volume")
    add_language(parser)


def run(args: argparse.Namespace) -> int:
    try:
        return _analyse(args, _setting(args))
    except InputError as error:
        complain("hailsite", error.text, args.lang)
        return 1


def _analyse(args: argparse.Namespace, setting: "Setting") -> int:
    from radar.batch import summary
    from radar.batch.inputs import Problem
    from radar.batch.sequence import analyse

    failed = tabled = False
    last = None
    with progress() as (on_file, clear):
        for result in analyse(args.paths, setting, last_fields=bool(args.png), on_file=on_file):
            clear()
            if isinstance(result, Problem):
                complain(result.name, result.reason, args.lang)
                failed |= not result.harmless
                continue
            last = result
            if args.json:
                print_json(result.record())
            else:
                print("\n".join(summary.lines(result, args.lang)) + "\n", flush=True)
                tabled |= bool(result.cells)
    if tabled:
        print(summary.say(summary.KEY, args.lang), flush=True)
    if args.png and last and last.fields:
        from radar.batch.picture import draw

        with naming(args.png):
            args.png.write_bytes(draw(last, last.fields, args.lang))
    elif args.png and last:
        raise InputError("no picture was drawn, as the last volume failed", "最后一个体扫分析失败，未能绘图")
    return int(failed or last is None)


def _setting(args: argparse.Namespace) -> "Setting":
    heights = given_heights(args)
    if args.sounding and args.h0 is not None:
        raise InputError("give --sounding, or --h0 and --h20, but not both", "--sounding 与 --h0、--h20 只能二选一")
    if args.png and (args.png.is_dir() or not args.png.parent.is_dir()):
        raise InputError(f"{args.png}: not a file in a folder that exists", f"{args.png}：不是已有文件夹中的文件")
    if args.png and args.png.is_file() and args.png.stat().st_size and args.png.suffix.lower() != ".png":
        # `--png *.bz2` with the picture's name forgotten would destroy the first volume.
        raise InputError(f"{args.png}: exists and is not a .png file", f"{args.png}：已存在且不是 .png 文件")

    from radar.batch.setting import Setting
    from radar.environment import environment_of, read_soundings
    from radar.tables.sites import read_sites
    from radar.thresholds.file import read_thresholds

    soundings = load_file(args.sounding, read_soundings) or []
    if len(soundings) == 1:
        with naming(args.sounding):
            environment_of(soundings[0])  # refused once here, not once for each volume
    return Setting(
        sites=load_file(args.sites, read_sites) or [],
        heights=heights,
        soundings=soundings,
        forecasts=_forecasts(args.model) if args.model else [],
        terrain=_terrain(args.terrain) if args.terrain else None,
        overrides=load_file(args.thresholds, read_thresholds) or {},
        sites_confirmed=args.confirm,
    )


def _forecasts(paths: list[Path]) -> "list[Forecast]":
    from radar.environment.forecast import gathered
    from radar.environment.forecast_files import read_forecasts

    parts = []
    for forecasts, skipped in read_each(paths, read_forecasts):
        print_account((), skipped)
        parts += forecasts
    return gathered(parts)


def _terrain(paths: list[Path]) -> "Callable[[Site], Horizon | None]":
    from radar.environment.terrain import horizon_of, read_tiles

    tiles = [tile for own in read_each(paths, lambda *file: list(read_tiles(*file))) for tile, _ in own]
    return cache(lambda site: horizon_of(site, tiles))
