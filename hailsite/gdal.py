"""Which GDAL GeoDjango loads."""

import ctypes
import importlib.util
import os
from pathlib import Path


def bundled_gdal() -> str | None:
    """The library in pyogrio's wheel, ready for use; None leaves the choice to Django.

    Debian 12 and Ubuntu 24.04 ship a GDAL before 3.9, which lets a spatial reference open files and addresses.
    """
    spec = importlib.util.find_spec("pyogrio")
    if not (spec and spec.origin):
        return None
    package = Path(spec.origin).parent
    path = next(package.parent.glob("pyogrio.libs/libgdal*"), None)
    if path is None:
        return None
    # Not through the environment, which other programs with other versions of PROJ would inherit.
    library = ctypes.CDLL(str(path))
    # A thread that has once looked for GDAL's data in vain never finds it, and could then not import pyogrio.
    library.CPLSetConfigOption(b"GDAL_DATA", os.fsencode(package / "gdal_data"))
    library.OSRSetPROJSearchPaths((ctypes.c_char_p * 2)(os.fsencode(package / "proj_data"), None))
    return str(path)
