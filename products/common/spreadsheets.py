"""Columns and values in CSV files that people open in Excel."""

from collections.abc import Iterable


def in_released_order(names: Iterable[str], released: str) -> list[str]:
    """The names that `released` lists, separated by spaces, in that order. The new ones follow in their own."""
    places = {name: place for place, name in enumerate(released.split())}
    return sorted(names, key=lambda name: places.get(name, len(places)))


def csv_value(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list | tuple):
        value = ",".join(map(str, value))
    if isinstance(value, str) and value.lstrip().startswith(tuple("=+-@＝＋－＠")):
        return f"'{value}"  # or a spreadsheet would run it as a formula
    return value
