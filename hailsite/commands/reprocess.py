import argparse

from hailsite.commands.arguments import TIME_HELP, iso_time, stored_site


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--site", required=True, help="the radar's code")
    parser.add_argument("--since", type=iso_time, help=TIME_HELP)
    parser.add_argument("--until", type=iso_time, help=TIME_HELP)
    parser.add_argument(
        "--judge-only", action="store_true", help="apply the present thresholds to stored measurements, reading no file"
    )


def run(args: argparse.Namespace) -> int:
    from tqdm import tqdm

    from hailsite.stack.database import database

    with database():
        from hailsite.progress import finish
        from products.ingest.models import Volume
        from products.ingest.queueing import requeue
        from products.storms.tracks.results import judge_again

        period = {"time__gte": args.since, "time__lte": args.until}
        volumes = Volume.objects.listed().filter(site=stored_site(args.site))
        volumes = volumes.filter(**{lookup: time for lookup, time in period.items() if time})
        if args.judge_only:
            measured = volumes.measured().order_by("time").only("site")
            unapplied: set[str] = set()
            for volume in tqdm(measured, "Judging", unit="volume", disable=None):
                unapplied |= judge_again(volume)
            print(f"{len(measured)} judged again")
            if unapplied:
                names = ", ".join(sorted(unapplied))
                print(f"Not applied, as they need the radar files: {names}. Run again without --judge-only.")
            return 0
        if removed := volumes.filter(file="").count():
            print(f"{removed} skipped, as retention has removed their files; --judge-only still works on them")
        return finish(requeue(volumes), wait=True)
