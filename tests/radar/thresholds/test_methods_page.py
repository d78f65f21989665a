from radar.judge.methods import METHODS
from scripts.threshold_table import MARK, PAGE, page


def test_the_threshold_tables_match_the_declarations():
    assert PAGE.read_text(encoding="utf-8") == page(), "run scripts/threshold_table.py"


def test_every_method_is_described():
    prose = PAGE.read_text(encoding="utf-8").partition(MARK)[0]
    assert [name for name in METHODS if f"`{name}`" not in prose] == []
