"""Text and tables as offices keep them: any usual encoding, separator, header and way of typing a number."""

from radar.tables.decoding import MAX_BYTES, decode
from radar.tables.reading import MAX_ROWS, Row, read_table
from radar.tables.values import is_blank, parse_latitude, parse_longitude, parse_number, plain

__all__ = [
    "MAX_BYTES",
    "MAX_ROWS",
    "Row",
    "decode",
    "is_blank",
    "parse_latitude",
    "parse_longitude",
    "parse_number",
    "plain",
    "read_table",
]
