"""A private Redis on a Unix socket. It carries only ids, so it keeps nothing on disk."""

import shutil
import socket

from hailsite.data_folder import data_dir, socket_dir
from hailsite.stack.process import Service
from radar.text import InputError


def start() -> Service:
    program = shutil.which("redis-server") or shutil.which("valkey-server")
    if not program:
        raise InputError(
            "Redis is not installed; run scripts/setup, or set REDIS_URL",
            "未安装 Redis，请运行 scripts/setup 或设置 REDIS_URL",
        )
    folder = data_dir() / "redis"
    folder.mkdir(mode=0o700, exist_ok=True)
    command = [program, "--port", "0", "--unixsocket", "socket", "--save", ""]
    service = Service("Redis", command, {"cwd": folder}, is_ready=_listens, log=data_dir() / "redis.log")
    service.start_and_wait()
    return service


def _listens() -> bool:
    with socket.socket(socket.AF_UNIX) as client:
        return client.connect_ex(str(socket_dir("redis") / "socket")) == 0
