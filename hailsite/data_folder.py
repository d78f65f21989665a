"""Where an installation keeps everything."""

import contextlib
import hashlib
import os
import re
import secrets
import tempfile
from pathlib import Path

from radar.text import InputError


def data_dir() -> Path:
    if chosen := os.environ.get("HAILSITE_DATA_DIR"):
        folder = Path(chosen).expanduser().absolute()
    elif os.geteuid() == 0:
        folder = Path("/var/lib/hailsite")
    else:
        folder = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share") / "hailsite"
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"cannot use {folder} as the data folder ({error.strerror}); set HAILSITE_DATA_DIR",
            f"无法使用数据目录 {folder}（{error.strerror}），请设置 HAILSITE_DATA_DIR",
        ) from None
    return folder


def socket_dir(name: str) -> Path:
    """A way to the data folder's subfolder `name` that fits in a socket address and needs no quoting in a URL."""
    folder = data_dir()
    if re.fullmatch(r"[\w./-]{1,70}", str(folder), re.ASCII):
        return folder / name
    links = Path(f"/tmp/hailsite-{os.geteuid()}")
    links.mkdir(mode=0o700, exist_ok=True)
    status = links.lstat()
    if status.st_uid != os.geteuid() or status.st_mode & 0o077:
        raise InputError(f"{links} is not private to this user; remove it", f"{links} 不是本用户的私有目录，请删除")
    link = links / hashlib.sha256(bytes(folder)).hexdigest()[:16]
    with contextlib.suppress(FileExistsError):
        link.symlink_to(folder)
    return link / name


def secret_key() -> str:
    path = data_dir() / "secret-key"
    if not path.exists():
        # Linking is atomic and never overwrites, so processes that start together agree on one key.
        with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft:
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            os.fsync(draft.fileno())
            with contextlib.suppress(FileExistsError):
                os.link(draft.name, path)
    return path.read_text().strip()


def replace_secret_key(key: str) -> None:
    with tempfile.NamedTemporaryFile("w", dir=data_dir(), delete=False) as draft:
        draft.write(key)
        draft.flush()
        os.fsync(draft.fileno())
    Path(draft.name).replace(data_dir() / "secret-key")
