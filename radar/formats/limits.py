"""How much a file may hold. Each limit lies well above real use and is checked before the memory is taken."""

from dataclasses import dataclass

from radar.text import InputError


class LimitError(InputError):
    """A file that holds more than a stated limit."""


@dataclass(frozen=True)
class Limit:
    most: int
    what_en: str
    what_zh: str

    def check(self, count: float) -> None:
        if count > self.most:
            raise LimitError(
                f"over the limit of {self.most:,} {self.what_en}", f"超过上限：{self.what_zh}最多为 {self.most:,}"
            )


FILE_BYTES = Limit(400_000_000, "bytes in one unpacked file", "单个文件解压后的字节数")
ARCHIVE_BYTES = Limit(20_000_000_000, "bytes unpacked from one archive", "一个压缩包解压出的字节数")
PACKED_BYTES = Limit(2_000_000_000, "bytes in one archive as it is stored", "一个压缩包本身的字节数")
NESTING = Limit(6, "layers of compression and archives", "压缩与打包的层数")
STREAMS = Limit(50_000, "compressed streams in one file", "单个文件中的压缩流数")
MEMBERS = Limit(10_000, "entries in one archive", "一个压缩包中的条目数")
SWEEPS = Limit(128, "sweeps in a volume", "一个体扫的仰角层数")
RADIALS = Limit(4_000, "radials in a sweep", "每层的径向数")
VOLUME_RADIALS = Limit(100_000, "radials in a volume", "一个体扫的径向数")
MOMENTS = Limit(64, "moments in a radial", "每条径向的数据类型数")
GATES = Limit(10_000, "gates in a radial", "每条径向的距离库数")
VOLUME_GATES = Limit(250_000_000, "gates in a volume, over all moments", "一个体扫各数据类型的距离库总数")
