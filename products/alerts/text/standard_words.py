"""Hailsite's own wording of the two hail signals, by the names of a `Wording`'s fields."""

from radar.text import Text

LIFTING_SMS = "{office}{time}{action}{signal}：{reason}"
_LIFTING = {
    "lifting_zh": "{office}{time}{action}{signal}：{reason}{added}",
    "lifting": "{office} {action} the {signal} at {time}. {reason} {added}",
}
# Why a signal is lifted. Each follows the name of the whole area, so that none sounds as if a part were left.
REASONS = {
    "passed": Text("The storms over {} have weakened or moved away.", "影响{}的强对流云团已减弱或移出。"),
    "weakened": Text("The storms over {} have weakened.", "影响{}的强对流云团已明显减弱。"),
    "moved": Text("The storms have moved out of {}.", "强对流云团已移出{}。"),
    "mistake": Text("A check has shown no threat of hail to {}.", "经核实，{}目前没有冰雹威胁。"),
}
# For an update in which every county at the signal's level only waits out the hold.
EASING = Text(
    "{office} {action} the {signal} at {time}. {others} {added} Advice: {advice}",
    "{office}{time}{action}{signal}：{others}{added}防御指南：{advice}",
)
EASING_SMS = "{office}{time}{action}{signal}：{our_area}冰雹威胁正在减弱，请继续防范。"
# The words below that tell the level. A text that was edited at one level is put right for the other.
LEVEL_PHRASES = {
    "zh": [
        {"severe": "很可能出现强冰雹", "hail": "可能出现冰雹"},
        {"severe": "可能造成严重雹灾", "hail": "可能造成雹灾"},
        {"severe": "内很可能有", "hail": "内可能有"},
        {"severe": "强冰雹，请立即躲避", "hail": "冰雹，请注意防范"},
    ],
    "en": [
        {"severe": "Heavy hail is very likely", "hail": "Hail is possible"},
        {"severe": "may cause serious damage", "hail": "may cause damage"},
    ],
}
_ORANGE = {
    "text_zh": (
        "{office}{time}{action}{signal}：{storm}预计未来{period}内，{our_area}可能出现冰雹，并可能造成雹灾。"
        "{added}{others}{towns}{likeness}防御指南：{advice}"
    ),
    "text": (
        "{office} {action} the {signal} at {time}. {storm} Hail is possible within {period} in {area}, "
        "and may cause damage. {added} {others} {towns} {likeness} Advice: {advice}"
    ),
    "advice_zh": (
        "1.各级政府和有关单位请做好防雹应急准备；2.人工防雹作业点进入待命状态，具备条件时开展作业；"
        "3.户外人员请尽快进入室内躲避；4.把牲畜赶入棚圈，给车辆和露天物品加盖遮护；"
        "5.冰雹常伴有雷电和大风，请一并防范。"
    ),
    "advice": (
        "1. Local governments and agencies should prepare for hail. "
        "2. Hail suppression posts should stand by, and operate when conditions allow. 3. Go indoors soon. "
        "4. Bring livestock under a roof, and cover vehicles. 5. Expect lightning and strong gusts as well."
    ),
    "sms_zh": "{office}{time}{action}{signal}：{our_area}{period}内可能有{stones}冰雹，请注意防范。",
}
_RED = {
    "text_zh": (
        "{office}{time}{action}{signal}：{storm}预计未来{period}内，{our_area}很可能出现强冰雹，并可能造成严重雹灾。"
        "{added}{others}{towns}{likeness}防御指南：{advice}"
    ),
    "text": (
        "{office} {action} the {signal} at {time}. {storm} Heavy hail is very likely within {period} in {area}, "
        "and may cause serious damage. {added} {others} {towns} {likeness} Advice: {advice}"
    ),
    "advice_zh": (
        "1.各级政府和有关单位请立即启动防雹应急，做好抢险救灾准备；2.人工防雹作业点抓住时机开展作业；"
        "3.停止户外活动，立即进入坚固房屋，远离窗户和简易棚架；"
        "4.在确保人身安全的前提下，把牲畜和车辆移到有顶的场所；5.不要在树下和高处停留，严防雷击和大风。"
    ),
    "advice": (
        "1. Local governments and agencies should start their emergency response, and prepare for rescue. "
        "2. Hail suppression posts should operate at the first chance. "
        "3. Stop outdoor work. Go into a sturdy building now, and keep away from windows. "
        "4. Move livestock and vehicles under a roof, if that is safe. "
        "5. Keep away from trees and high ground, because of lightning and strong gusts."
    ),
    "sms_zh": "{office}{time}{action}{signal}：{our_area}{period}内很可能有{stones}强冰雹，请立即躲避。",
}
STANDARD = {"hail": _LIFTING | _ORANGE, "severe": _LIFTING | _RED}
