import django.core.validators
import django.db.models.deletion
from django.db import migrations, models

import products.maps.models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("network", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="MapSettings",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "base",
                    models.CharField(
                        choices=[("none", "boundaries only"), ("xyz", "XYZ tiles"), ("tianditu", "Tianditu")],
                        default="none",
                        max_length=10,
                        verbose_name="base map",
                    ),
                ),
                (
                    "tile_address",
                    models.CharField(
                        blank=True,
                        help_text="Web Mercator tiles in WGS84 or CGCS2000. Tiles in GCJ-02 lie some 500 m off.",
                        max_length=500,
                        validators=[products.maps.models.validate_tile_address],
                        verbose_name="address of the XYZ tiles",
                    ),
                ),
                (
                    "tianditu_key",
                    models.CharField(
                        blank=True,
                        help_text="A key for browsers. Everyone who opens the map can read it.",
                        max_length=64,
                        validators=[django.core.validators.RegexValidator("^[A-Za-z0-9]+\\Z")],
                        verbose_name="Tianditu key",
                    ),
                ),
                ("attribution", models.CharField(blank=True, max_length=200, verbose_name="credit for the base map")),
                ("approval_number", models.CharField(blank=True, max_length=100, verbose_name="map approval number")),
            ],
            options={
                "verbose_name": "settings of the map",
                "verbose_name_plural": "settings of the map",
            },
        ),
        migrations.CreateModel(
            name="Revision",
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
                ("number", models.BigIntegerField()),
            ],
        ),
    ]
