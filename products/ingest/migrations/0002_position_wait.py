from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("ingest", "0001_initial"),
    ]

    operations = [
        migrations.AlterField(
            model_name="volume",
            name="waits_for",
            field=models.CharField(
                blank=True,
                choices=[("site", "Site"), ("position", "Position"), ("sweeps", "Sweeps"), ("disk", "Disk")],
                max_length=10,
            ),
        ),
    ]
