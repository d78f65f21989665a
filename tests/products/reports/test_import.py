import argparse
from datetime import UTC, datetime

import pytest

from hailsite.commands import load_reports
from products.reports import demo
from products.reports.models import Report
from tests.real_data import real

pytestmark = pytest.mark.django_db


def command(*words):
    parser = argparse.ArgumentParser()
    load_reports.add_arguments(parser)
    return load_reports.load(parser.parse_args(map(str, words)))


def test_a_preview_stores_nothing_and_a_second_import_adds_nothing(tmp_path, capsys):
    row = "2024-05-03 14:20,26.6,106.7,25\n"
    (file := tmp_path / "a.csv").write_text(f"时间,纬度,经度,直径\n{row}{row}昨天,26.6,106.7,25\n", "gbk")
    assert command(file, "--preview", "--zone", "UTC") == 1
    assert "line 2: 2024-05-03T14:20:00Z 26.6000 106.7000 25 mm" in capsys.readouterr().out
    assert not Report.objects.exists()

    command(file)
    printed = capsys.readouterr()
    assert "1 reports added, 1 already there, 1 refused" in printed.out and "line 4: '昨天'" in printed.err
    file.write_text("size (cm);lon;lat;time\n2,5;106°42′;26°36′;2024-05-03T06:20Z", "utf-16")
    assert command(file) == 0
    assert "0 reports added, 1 already there" in capsys.readouterr().out
    assert Report.objects.values_list("state", "source", "check_due").get() == ("accepted", "import", False)


def test_the_real_spc_file_of_the_khtx_day():
    file = real("khtx-2008-04-11/2008_hail.csv")
    assert command(file) == command(file) == 0
    assert Report.objects.count() == 113  # of 114 lines, one says the same as another
    for minute, size_mm in ((30, 25.4), (45, 44.45)):
        at = Report.objects.accepted().filter(time=datetime(2008, 4, 11, 18, minute, tzinfo=UTC), place="AL")
        assert size_mm in at.values_list("diameter_mm", flat=True)


def test_the_demo_has_simulated_hail_no_hail_and_one_to_review():
    counts = []
    for _ in range(2):
        demo.after_volumes(datetime(2024, 6, 1, 8, tzinfo=UTC))
        counts.append(Report.objects.filter(simulated=True).count())
    assert counts == [Report.objects.count()] * 2
    assert Report.objects.accepted().hail().exists() and Report.objects.accepted().filter(diameter_mm=0).exists()
    assert Report.objects.filter(state="pending").count() == 1
