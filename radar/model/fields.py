"""What measuring hands to the map."""

from collections.abc import Mapping

from radar.volume import PolarField, Volume


class ColumnFields(dict[str, PolarField]):
    """The column products by name, on ground range: composite, cappi, echo_top, h45, vil, vil_density, shi, mehs
    and hail_view.

    `cleaned` is the volume that they were made from.
    """

    def __init__(self, fields: Mapping[str, PolarField], cleaned: Volume) -> None:
        super().__init__(fields)
        self.cleaned = cleaned
