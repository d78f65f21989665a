"""What offices call the columns of a table of hail reports. The better name comes first."""

import re

from radar.tables import positions
from radar.tables.header import Names

_TIMES = (
    "降雹时间 降雹开始时间 冰雹开始时间 冰雹出现时间 降雹起止时间 降雹时段 降雹时刻 冰雹时间 开始时间 起始时间"
    " 出现时间 发生时间 起止时间 起讫时间 受灾时间 时段 starttime 观测时间 日期时间 datetime 时间 时刻 timestamp"
    " 北京时间 北京时 世界时 utc utc时间 timeutc datetimeutc timebjt beijingtime 开始"
)
_SIZES = (
    "最大直径 最大冰雹直径 冰雹最大直径 最大雹径 最大粒径 冰雹直径 直径 雹径 粒径 冰雹大小 大小 "
    "maxdiameter diameter haildiameter hailsize size"
)
_WORDS = {
    "date": "降雹日期 发生日期 出现日期 受灾日期 观测日期 日期 年月日",
    "time": _TIMES,
    "year": "年 年份",
    "month": "月 月份 mon",
    "day": "日",
    "hour": "时 小时",
    "minute": "分",
    "zone": "时区 timezone tz",
    "datum": "坐标系",
    "unit": "单位 直径单位 units",
    "kind": "灾害类型 灾害种类 灾害类别 灾种 灾害名称 天气类型 天气现象 强天气类型 类型 种类 类别 event eventtype type",
    "hail": "是否降雹 有无冰雹 是否有冰雹 是否冰雹",
    "duration_min": "持续时间 duration 降雹持续时间 持续 历时",
    "density": "密度 冰雹密度 降雹密度",
    "region": "地市 市 州市 市州 地区 盟市 省市 prefecture city",
    "county": "县 区县 县区 县市区 县市 县名 旗县 县级",
    "town": "乡镇 乡 镇 乡镇街道 乡镇名称 街道 township",
    "place": "地点 降雹地点 发生地点 受灾地点 降雹区域 location 地名 地址 村 村庄 行政村",
    "station": "站名 台站 站点 台站名称 站点名称 测站 stationname",
    "station_code": "区站号 站号 台站号 stationid stationnumber stationidc",
    "damage": "灾情 灾情描述 受灾情况 损失",
    "remarks": "备注 说明 notes comments",
    "contact": "联系方式 联系电话 电话 手机 phone",
    "simulated": "模拟",
}
_SIZE_NAMES = [name + unit for name in _SIZES.split() for unit in ("", "mm", "cm", "毫米", "厘米")]

COLUMNS: dict[str, Names] = {
    **{column: words.split() for column, words in _WORDS.items()},
    **positions.COLUMNS,
    "diameter_mm": [*_SIZE_NAMES, re.compile(r"直径|雹.*(?:径|大小|尺寸)|diam|hail.*size")],
}
PLACE_COLUMNS = ("region", "county", "town", "place", "station", "station_code")
REQUIRED = (
    ("time", "date", "hour"),
    *((*group, *PLACE_COLUMNS[1:]) for group in positions.REQUIRED),
)
# When a report was made is not when the hail fell, and a gale has its own times.
NEVER = (
    r"(?:上报|报告|填报|录入|接报|发布|填表|更新|审核)(?:时间|日期|$)|report(?:ed|ing)? ?(?:time|date|at)"
    r"|^(?:雷暴)?大风|^暴雨|^短时强降水"
)
