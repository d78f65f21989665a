"""Small files of each layout, packed at plain offsets so that they do not depend on the readers' dtypes.

Every sweep has 36 radials and one marked gate: MARK_DBZ at azimuth 90°, gate 10.
"""

import bz2
import io
import struct
import tarfile
import zipfile
from datetime import UTC, datetime

import numpy as np

START = datetime(2024, 6, 1, 6, 30, tzinfo=UTC)
START_S = int(START.timestamp())
RADIALS, GATES, MARK_GATE, MARK_DBZ, MARK_M_S = 36, 40, 10, 57.5, -12.0
SPLIT = ((0.5, "Z"), (0.6, "V"), (2.4, "ZV"), (6.0, "ZV"))


def block(size, *fields, order="<"):
    raw = bytearray(size)
    for offset, code, *values in fields:
        struct.pack_into(order + code, raw, offset, *values)
    return bytes(raw)


def rays(cuts, only=None):
    """Sweep index, radial index, azimuth and status. Each sweep starts at another azimuth."""
    for sweep in range(len(cuts)) if only is None else only:
        for radial in range(RADIALS):
            status = 1
            if radial == 0:
                status = 3 if sweep == 0 else 0
            elif radial == RADIALS - 1:
                status = 4 if sweep == len(cuts) - 1 else 2
            yield sweep, radial, (radial * 10 + sweep * 70) % 360, status


def gates(azimuth, mark, dtype="u1", count=GATES, fill=0):
    row = np.full(count, fill, dtype)
    if azimuth == 90:
        row[MARK_GATE] = mark
    return row.tobytes()


def sa(cuts=SPLIT, length=2432, only=None, step=2, code=b"Z9999", label=b"", start_s=START_S, order="<"):
    records = []
    for sweep, radial, azimuth, status in rays(cuts, only):
        elevation, kinds = cuts[sweep]
        day, seconds = divmod(start_s + 30 * sweep, 86400)
        angles = round(azimuth * 32768 / 180), round(elevation % 360 * 32768 / 180)
        records.append(
            block(
                length,
                (14, "H", 1),
                (28, "IH", seconds * 1000, day + 1),
                (36, "5H", angles[0], radial + 1, status, angles[1], sweep + 1),
                (46, "2h4H", 0, -375, 1000, 250, GATES * ("Z" in kinds), GATES * ("V" in kinds)),
                (64, "4H", 100, 212, 412, step),
                (88, "H", 2700),
                (98, "8s22s", code, label),
                (128, "40s", gates(azimuth, MARK_DBZ * 2 + 66)),
                (240, "40s", gates(azimuth, MARK_M_S * 4 / step + 129)),
                (440, "40s", gates(azimuth, 3 * 2 + 129)),
                order=order,
            )
        )
    return b"".join(records)


def nexrad(cuts=SPLIT, compressed=False, code=b"KXYZ"):
    """Message 1 is the SA record in the other byte order."""
    messages = bytes(2432) + sa(cuts, order=">", code=b"")
    if compressed:
        packed = [bz2.compress(messages[at : at + 20 * 2432]) for at in range(0, len(messages), 20 * 2432)]
        messages = b"".join(struct.pack(">i", len(record)) + record for record in packed)
    return b"AR2V0001.001" + bytes(8) + code + messages


def _standard_moments(kinds, azimuth, fill):
    stored = [(1, 2, 66, "u1", 250)]  # unfiltered reflectivity, which is not to be used
    if "Z" in kinds:
        stored += [(2, 2, 66, "u1", MARK_DBZ * 2 + 66), (7, 16, 130, "u1", 154), (10, 100, 50, "<u2", 30050)]
    if "V" in kinds:
        stored += [(99, 1, 0, "u1", 9), (3, 100, 20000, "<u2", MARK_M_S * 100 + 20000)]
    rows = [
        (kind, scale, offset, gates(azimuth, mark, dtype, fill=fill)) for kind, scale, offset, dtype, mark in stored
    ]
    return [block(32, (0, "3ih", *head, len(row) // GATES), (16, "i", len(row))) + row for *head, row in rows]


def standard(cuts=SPLIT, only=None, kind="dish", position=(30.5, 114.25, 120), task=b"VCP21D", start_s=START_S, **more):
    """`kind` is "dish", "array" or "early"."""
    dish, gate_m = kind == "dish", more.get("gate_m", 250)
    head = block(
        416,
        (0, "4s4xi", b"" if kind == "early" else b"RSTM", 1 if dish else 16),
        (32, "8s32sffiif", b"Z9270", "武汉".encode("gbk"), *position, 0, 9.4 if kind == "early" else 2800),
        (160, "32s", task),
        (332, "ii", start_s, len(cuts)) if dish else (328, "iiiq", 2, len(cuts), 0, start_s),
    )
    if dish:
        head += b"".join(block(256, (24, "f", e), (44, "ii", gate_m, gate_m), (80, "f", 27)) for e, _ in cuts)
    else:
        head += bytes(2 * (384 if kind == "early" else 640))
        head += b"".join(block(256, (4, "f", e), (72, "ff", gate_m, gate_m), (108, "f", 27)) for e, _ in cuts)
    order = list(rays(cuts, only))
    if not dish:
        order.sort(key=lambda ray: ray[1])
    radials = []
    for sweep, radial, azimuth, status in order:
        moments = _standard_moments(cuts[sweep][1], azimuth, more.get("fill", 4 if kind == "early" else 0))
        sizes = sum(map(len, moments)), len(moments)
        common = (0, "5iff", status, 0, 0, radial, sweep + 1, azimuth, cuts[sweep][0])
        rest = (28, "iiii" if dish else "qiii", start_s + 30 * sweep, -1919665624, *sizes)
        radials += [block(64 if dish else 128, common, rest), *moments]
    return head + b"".join(radials)


def cc(scan_type=103):
    entries = [(218 + 22 * i, "5H8xh", 2486, 15000, 150, 500, RADIALS, e) for i, e in enumerate((50, 240, 600))]
    head = block(
        1024,
        (106, "10s20s", b"Z9871", b"CINRAD/CCJ"),
        (168, "3i", 411_300_000, 109_800_000, 120_000),
        (184, "7B", 20, 24, 6, 1, 14, 30, 0),
        (199, "B", scan_type),
        *entries,
    )
    marks = MARK_DBZ * 10, MARK_M_S * 10, 30
    return head + 3 * b"".join(gates(10 * k, mark, "<i2", 500, -32768) for k in range(RADIALS) for mark in marks)


def sc(model=b"CINRAD/SC", scan_type=103, latitude=3050, latitude_text="N30°30′00″"):
    entries = [(226 + 21 * i, "5Hh", 2400, 15000, 3000, 998, RADIALS, e) for i, e in enumerate((50, 240, 600))]
    head = block(
        1024,
        (90, "10s20s16s16s", b"Z9280", model, "E114°15′00″".encode("gbk"), latitude_text.encode("gbk")),
        (152, "3i", 11425, latitude, 120_000),
        (201, "BH5B", scan_type, 2024, 6, 1, 14, 30, 0),
        *entries,
    )
    radials = []
    for _, _, azimuth, _ in rays(entries):
        edges = [round((azimuth + side) % 360 * 65536 / 360) for side in (-2, 2)]
        mark = int.from_bytes(bytes([int(MARK_DBZ * 2 + 64), 64, 250, 32]), "little")
        radials.append(struct.pack("<4H", edges[0], 0, edges[1], 0) + gates(azimuth, mark, "<u4", 998))
    return head + b"".join(radials)


def odim(elevations=(0.5, 2.4, 6.0), kind="PVOL", time="063000", change=lambda file: None):
    import h5py

    def describe(parent, name, **values):
        parent.create_group(name).attrs.update(
            {k: np.bytes_(v) if isinstance(v, str) else v for k, v in values.items()}
        )

    buffer = io.BytesIO()
    with h5py.File(buffer, "w") as file:
        file.attrs["Conventions"] = np.bytes_("ODIM_H5/V2_2")
        describe(file, "what", object=kind, date="20240601", time=time, source="WMO:00000,NOD:xxabc")
        describe(file, "where", lat=30.5, lon=114.25, height=120.0)
        describe(file, "how", wavelength=5.3)
        for number, elevation in enumerate(elevations, 1):
            sweep = file.create_group(f"dataset{number}")
            describe(sweep, "what", startdate="20240601", starttime=time, enddate="20240601", endtime="064500")
            describe(sweep, "where", elangle=elevation, nrays=RADIALS, nbins=GATES, rscale=500.0, rstart=0.0, a1gate=0)
            describe(sweep, "how", astart=-5.0)
            codes = np.zeros((RADIALS, GATES), "u1")
            codes[9, MARK_GATE], codes[0, 0] = MARK_DBZ * 2 + 64, 255
            sweep["data1/data"] = codes
            describe(sweep["data1"], "what", quantity="DBZH", gain=0.5, offset=-32.0, nodata=255.0, undetect=0.0)
        change(file)
    return buffer.getvalue()


def cfradial(path, version=1, container="NETCDF4", mode="azimuth_surveillance"):
    import xarray

    elevations = np.array([0.5, 2.4, 6.0], "f4")
    site = {"latitude": 30.5, "longitude": 114.25, "altitude": 120.0, "volume_number": 0}

    def radials(angles):
        dbz = np.full((RADIALS, GATES), -32768, "i2")
        dbz[9, MARK_GATE] = MARK_DBZ * 10
        packing = {"scale_factor": 0.1, "_FillValue": np.int16(-32768)}
        return {
            "time": (
                "time",
                np.arange(RADIALS * len(angles), dtype=float),
                {"units": "seconds since 2024-06-01 06:30"},
            ),
            "range": ("range", np.arange(GATES) * 500.0 + 250),
            "azimuth": ("time", np.tile(np.arange(RADIALS) * 10.0, len(angles))),
            "elevation": ("time", np.repeat(angles, RADIALS)),
            "DBZ": (("time", "range"), np.tile(dbz, (len(angles), 1)), packing),
        }

    if version == 2:
        groups = {
            f"sweep_{i}": xarray.Dataset({**radials([angle]), "fixed_angle": angle, "sweep_mode": mode})
            for i, angle in enumerate(elevations)
        }
        xarray.DataTree.from_dict({"/": xarray.Dataset(site), **groups}).to_netcdf(path)
    else:
        numbers = np.arange(3, dtype="i4")
        per_sweep = {
            "sweep_number": numbers,
            "fixed_angle": elevations,
            "sweep_mode": np.array([mode] * 3, "S32"),
            "sweep_start_ray_index": numbers * RADIALS,
            "sweep_end_ray_index": numbers * RADIALS + RADIALS - 1,
        }
        variables = {**site, **radials(elevations), **{name: ("sweep", values) for name, values in per_sweep.items()}}
        xarray.Dataset(variables).to_netcdf(path, format=container)
    return path.read_bytes()


def zipped(files, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return buffer.getvalue()


def tarred(files, **options):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w", **options) as archive:
        for name, content in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return buffer.getvalue()


LAYOUTS = {
    "SA": sa,
    "CB": lambda: sa(length=4132),
    "3132": lambda: sa(length=3132, start_s=START_S + 8 * 3600),
    "CCJ": cc,
    "SC": sc,
    "CD": lambda: sc(b"CINRAD/CD"),
    "standard": standard,
    "array": lambda: standard(kind="array"),
    "early array": lambda: standard(kind="early"),
    "NEXRAD": nexrad,
    "compressed NEXRAD": lambda: nexrad(compressed=True),
    "ODIM": odim,
}
