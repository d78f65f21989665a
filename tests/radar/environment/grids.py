"""Small MICAPS diamond 4 files of a made-up atmosphere that cools by 6.5 °C a kilometre."""

HEIGHTS_KM = {1000: 0.1, 850: 1.5, 700: 3.1, 500: 5.8, 400: 7.5, 300: 9.6, 200: 12.3}


def diamond_4(title, level, value, *, lead_h=0, start="24 6 1 8", eastward=0.0):
    """From 110° to 120° east and 40° to 30° north. The value holds at 115°, and gains `eastward` for each degree."""
    row = " ".join(f"{value + eastward * east:.2f}" for east in (-5, 0, 5))
    header = f"diamond 4 {title}\r\n{start} {lead_h} {level} 5 -5 110 120 40 30 3 3 4 0 0 1 0\r\n"
    return (header + "\r\n".join([row] * 3)).encode("gbk")


def model_files(h0_km=4.0, levels=tuple(HEIGHTS_KM), **options):
    """By name."""
    files = {}
    for level in levels:
        files[f"t{level}"] = diamond_4(f"EC_{level}hPa温度场", level, (h0_km - HEIGHTS_KM[level]) * 6.5, **options)
        files[f"h{level}"] = diamond_4(
            f"ECMWF_{level}hPa高度", level, HEIGHTS_KM[level] * 100, **options | {"eastward": 0}
        )
    return files
