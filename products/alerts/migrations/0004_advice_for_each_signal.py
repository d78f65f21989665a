"""Advice that an office never changed gives way to each signal's own. Advice that it wrote stays in use."""

from django.db import migrations

OLD_DEFAULTS = {
    "advice_zh": "请户外人员立即进入坚固建筑物躲避，妥善安置车辆、牲畜和易受损物品，并注意防范雷电和大风。",
    "advice": "Go into a sturdy building now. Shelter vehicles and livestock. Expect lightning and strong gusts.",
}


class Migration(migrations.Migration):
    dependencies = [("alerts", "0003_offices_and_wording")]
    operations = [
        migrations.RunSQL([(f"UPDATE alerts_policy SET {name} = '' WHERE {name} = %s", [text])], migrations.RunSQL.noop)
        for name, text in OLD_DEFAULTS.items()
    ]
