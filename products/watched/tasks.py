from products.common.tasks import periodic
from products.watched.asking import ask_what_fell
from products.watched.episodes import tell_of_threats


@periodic(every_s=3)
def notice_threats() -> None:
    tell_of_threats()


@periodic(every_s=10)
def ask() -> None:
    ask_what_fell()
