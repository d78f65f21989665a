"""Text and tables as offices keep them: any usual encoding, separator, header and way of typing a number."""

from radar.tables.decoding import MAX_BYTES, decode, read_limited
from radar.tables.reading import MAX_ROWS, read_table
from radar.tables.rows import Row, Section, Table
from radar.tables.values import is_blank, parse_latitude, parse_longitude, parse_number, plain

__all__ = [
    "MAX_BYTES",
    "MAX_ROWS",
    "Row",
    "Section",
    "Table",
    "decode",
    "is_blank",
    "parse_latitude",
    "parse_longitude",
    "parse_number",
    "plain",
    "read_limited",
    "read_table",
]
