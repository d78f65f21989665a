from products.common.tasks import SLOW, periodic


@periodic(every_s=30, queue=SLOW)
def tend_backups() -> None:
    from hailsite.backup.schedule import tend

    tend()
