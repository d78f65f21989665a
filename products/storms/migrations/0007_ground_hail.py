import django.contrib.gis.db.models.fields
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("storms", "0006_steps_that_may_hail"),
    ]

    operations = [
        migrations.CreateModel(
            name="GroundHail",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("report", models.BigIntegerField(db_index=True)),
                ("storm", models.BigIntegerField(db_index=True)),
                ("time", models.DateTimeField()),
                ("known_at", models.DateTimeField(db_index=True)),
                ("geometry", django.contrib.gis.db.models.fields.PointField(spatial_index=False, srid=4326)),
                ("uncertainty_km", models.FloatField()),
                ("diameter_mm", models.FloatField(null=True)),
                ("simulated", models.BooleanField()),
                ("county", models.TextField(blank=True)),
                ("county_zh", models.TextField(blank=True)),
                ("town", models.TextField(blank=True)),
                ("town_zh", models.TextField(blank=True)),
                ("site_code", models.CharField(blank=True, max_length=16)),
                ("standing", models.BooleanField(default=True)),
                ("drafted", models.BooleanField(default=False)),
            ],
            options={
                "indexes": [
                    models.Index(condition=models.Q(("drafted", False)), fields=["id"], name="ground_hail_to_draft")
                ],
            },
        ),
    ]
