from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("operations", "0002_notices")]

    operations = [
        migrations.CreateModel(
            "DiskReading",
            [("time", models.DateTimeField(primary_key=True, serialize=False)), ("used_bytes", models.BigIntegerField())],
        ),
    ]  # fmt: skip
