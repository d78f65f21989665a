import django.contrib.gis.db.models.fields
import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("network", "0003_confirmed_positions"),
    ]

    operations = [
        migrations.CreateModel(
            name="SiteHorizon",
            fields=[
                (
                    "site",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="network.site",
                    ),
                ),
                ("made_from", models.TextField()),
                ("data", models.BinaryField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="TerrainTile",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=255, verbose_name="file")),
                ("file", models.FileField(max_length=200, upload_to="")),
                ("geometry", django.contrib.gis.db.models.fields.PolygonField(srid=4326)),
                ("overview", models.BinaryField()),
                ("created_at", models.DateTimeField(auto_now_add=True, verbose_name="loaded")),
            ],
            options={
                "verbose_name": "terrain tile",
                "verbose_name_plural": "terrain tiles",
            },
        ),
        migrations.CreateModel(
            name="Forecast",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("model", models.CharField(max_length=32, verbose_name="weather model")),
                ("run", models.DateTimeField(verbose_name="model run")),
                ("valid", models.DateTimeField(db_index=True, verbose_name="valid at")),
                ("field_count", models.PositiveIntegerField(verbose_name="fields")),
                ("data", models.BinaryField()),
                ("updated_at", models.DateTimeField(auto_now=True, verbose_name="loaded")),
            ],
            options={
                "verbose_name": "model forecast",
                "verbose_name_plural": "model forecasts",
                "constraints": [models.UniqueConstraint(fields=("model", "run", "valid"), name="one_forecast_a_time")],
            },
        ),
    ]
