"""The page of a warning that the public opens."""

import pytest
from lxml import html

from products.alerts.models import Policy
from products.maps.views.public_warning import paragraphs
from tests.products.alerts.conftest import clock, live  # noqa: F401
from tests.products.alerts.weather import do


@pytest.mark.parametrize(
    "pieces",
    [
        "某台14时06分发布信号：直径2.5厘米。|防御指南：|1.进入室内；|2.关好门窗。",
        "他说：“快躲。”请注意。|1、进屋；|2、关窗",
        "It was issued at 14:06. |Stones of 2.5 cm may fall. |Advice: |1. Go indoors. |2. Cover cars.",
        "1. Go indoors. |2. Cover cars.\n|Call us",
    ],
)
def test_a_text_is_broken_after_sentences_and_before_numbered_points(pieces):
    assert paragraphs(pieces.replace("|", "")) == [piece.strip() for piece in pieces.split("|")]


def test_it_has_the_signals_colour_only_while_in_force_and_every_word_of_the_text(live, clock, client):  # noqa: F811
    Policy(pk=1, public_pages=True).save()
    live(0, "severe")
    alert = do("issue")
    page = html.fromstring(client.get(f"/w/{alert.page_key}/", headers={"Accept-Language": "zh-hans"}).text)
    assert page.xpath("//main/@class") == ["page public-warning signal-red"] and page.xpath("//header/svg")
    shown = page.xpath("//article/p/text()")
    assert len(shown) > 3 and "".join(shown).startswith(alert.current.text_zh.replace("\n", ""))
    assert page.xpath("//a/@href") == ["/report/"]
    clock(600)
    assert 'signal-red ended"' in client.get(f"/w/{alert.page_key}/").text
