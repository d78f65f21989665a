from django.db import migrations, models

MARK_STANDING = """
    UPDATE operations_fault SET simulated = true
    WHERE subject IN (SELECT 'radar:' || code FROM network_site WHERE simulated)
"""


class Migration(migrations.Migration):
    dependencies = [("operations", "0003_disk_readings")]
    operations = [
        migrations.AddField("fault", "simulated", models.BooleanField(db_default=False)),
        migrations.RunSQL(MARK_STANDING, migrations.RunSQL.noop),
    ]
