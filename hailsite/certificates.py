"""A private certificate authority (CA), trusted beside the public ones for every outward connection."""

import os
import ssl
import tempfile
from pathlib import Path

import certifi

from hailsite.data_folder import data_dir
from radar.text import InputError


def trust_also(path: str) -> None:
    """Each library takes its one file of authorities from these variables, so all of them go into one file."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    try:
        data = Path(path).read_bytes()
        own = data.decode("ascii", "ignore") if b"-----BEGIN" in data else ssl.DER_cert_to_PEM_cert(data)
        context.load_verify_locations(cadata=own)
    except (OSError, ValueError):
        raise InputError(
            f"HAILSITE_CA_FILE: {path} cannot be read as a certificate", f"HAILSITE_CA_FILE：{path} 无法作为证书读取"
        ) from None
    public = [Path(name) for name in (certifi.where(), ssl.get_default_verify_paths().openssl_cafile)]
    bundle = data_dir() / "authorities.pem"
    with tempfile.NamedTemporaryFile("w", dir=bundle.parent, delete=False) as draft:
        draft.write("\n".join([own, *(file.read_text("ascii", "ignore") for file in public if file.is_file())]))
    Path(draft.name).replace(bundle)
    os.environ["SSL_CERT_FILE"] = os.environ["REQUESTS_CA_BUNDLE"] = str(bundle)
