"""The hail methods, by name. A new one is a file here that defines METHOD, and its name in the list below."""

from importlib import import_module

from radar.judge.method import Method
from radar.text import InputError

_NAMES = (
    "hda",
    "hda_probable",
    "cappi_area",
    "vil",
    "vil_density",
    "top_divergence",
    "core_aloft",
    "h45",
    "persistent_55",
    "tbss",
    "tbss_confirmed",
    "tbss_vil_density",
    "tbss_width",
    "structure",
    "shanghai_index",
    "three_parameter",
    "echo_top",
    "strong_top",
    "peak",
    "two_parameter",
    "hdr",
    "hsda",
    "zdr_column",
    "melting",
    "poh",
    "mehs_shear",
    "shandong_rules",
    "puer_rules",
)
METHODS: dict[str, Method] = {name: import_module(f"{__name__}.{name}").METHOD for name in _NAMES}


def method(name: str) -> Method:
    if name not in METHODS:
        names = ", ".join(METHODS)
        raise InputError(
            f"no method is named {name!r}; the methods are {names}", f"没有名为 {name!r} 的方法；可用的有 {names}"
        )
    return METHODS[name]
