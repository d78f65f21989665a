import django.contrib.gis.db.models.fields
import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Site",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "code",
                    models.CharField(
                        max_length=16,
                        unique=True,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Z0-9][A-Z0-9_-]{0,15}\\Z", "Use capitals and digits, such as Z9240."
                            )
                        ],
                        verbose_name="code",
                    ),
                ),
                ("name", models.CharField(blank=True, max_length=100, verbose_name="name")),
                (
                    "latitude",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(-90),
                            django.core.validators.MaxValueValidator(90),
                        ],
                        verbose_name="latitude",
                    ),
                ),
                (
                    "longitude",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(-180),
                            django.core.validators.MaxValueValidator(180),
                        ],
                        verbose_name="longitude",
                    ),
                ),
                (
                    "altitude_m",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(-400.0),
                            django.core.validators.MaxValueValidator(7000.0),
                        ],
                        verbose_name="antenna altitude (m)",
                    ),
                ),
                (
                    "band",
                    models.CharField(
                        blank=True, choices=[("S", "S"), ("C", "C"), ("X", "X")], max_length=1, verbose_name="band"
                    ),
                ),
                ("geometry", django.contrib.gis.db.models.fields.PointField(editable=False, srid=4326)),
                ("simulated", models.BooleanField(default=False, editable=False, verbose_name="simulated")),
                ("auto_issue", models.BooleanField(default=False, verbose_name="issue warnings without a forecaster")),
                ("created_at", models.DateTimeField(auto_now_add=True, verbose_name="created")),
            ],
            options={
                "verbose_name": "radar site",
                "verbose_name_plural": "radar sites",
                "ordering": ["code"],
            },
        ),
        migrations.CreateModel(
            name="Boundary",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(db_index=True, max_length=32, verbose_name="code")),
                (
                    "level",
                    models.CharField(
                        choices=[("province", "province"), ("prefecture", "prefecture"), ("county", "county")],
                        max_length=10,
                        verbose_name="administrative level",
                    ),
                ),
                ("name", models.CharField(max_length=100, verbose_name="name")),
                ("name_en", models.CharField(blank=True, max_length=100, verbose_name="English name")),
                ("geometry", django.contrib.gis.db.models.fields.MultiPolygonField(srid=4326)),
                ("label_point", django.contrib.gis.db.models.fields.PointField(srid=4326)),
            ],
            options={
                "verbose_name": "boundary",
                "verbose_name_plural": "boundaries",
                "constraints": [models.UniqueConstraint(fields=("code", "level"), name="one_boundary_a_code")],
            },
        ),
        migrations.CreateModel(
            name="HeightEntry",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("h0_km", models.FloatField(verbose_name="0 °C height above sea level (km)")),
                ("h20_km", models.FloatField(verbose_name="−20 °C height above sea level (km)")),
                ("valid_from", models.DateTimeField(default=django.utils.timezone.now, verbose_name="valid from")),
                ("valid_until", models.DateTimeField(verbose_name="valid until")),
                ("created_at", models.DateTimeField(auto_now_add=True, verbose_name="created")),
                (
                    "author",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="author",
                    ),
                ),
                (
                    "site",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="height_entries",
                        to="network.site",
                        verbose_name="radar site",
                    ),
                ),
            ],
            options={
                "verbose_name": "entry of isotherm heights",
                "verbose_name_plural": "entries of isotherm heights",
            },
        ),
        migrations.CreateModel(
            name="Sounding",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("h0_km", models.FloatField(verbose_name="0 °C height above sea level (km)")),
                ("h20_km", models.FloatField(verbose_name="−20 °C height above sea level (km)")),
                ("station", models.CharField(max_length=64, verbose_name="station")),
                ("time", models.DateTimeField(db_index=True, verbose_name="time")),
                ("location", django.contrib.gis.db.models.fields.PointField(geography=True, srid=4326)),
                ("wet_bulb_zero_km", models.FloatField(null=True, verbose_name="wet-bulb zero (km)")),
                ("cape_j_kg", models.FloatField(null=True, verbose_name="CAPE (J/kg)")),
                ("shear_0_6_m_s", models.FloatField(null=True, verbose_name="0–6 km shear (m/s)")),
                ("levels", models.JSONField(editable=False)),
            ],
            options={
                "verbose_name": "sounding",
                "verbose_name_plural": "soundings",
                "constraints": [models.UniqueConstraint(fields=("station", "time"), name="one_sounding_a_launch")],
            },
        ),
        migrations.CreateModel(
            name="MonthlyHeights",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("h0_km", models.FloatField(verbose_name="0 °C height above sea level (km)")),
                ("h20_km", models.FloatField(verbose_name="−20 °C height above sea level (km)")),
                (
                    "month",
                    models.PositiveSmallIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(12),
                        ],
                        verbose_name="month",
                    ),
                ),
                (
                    "site",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="monthly_heights", to="network.site"
                    ),
                ),
            ],
            options={
                "verbose_name": "usual heights of a month",
                "verbose_name_plural": "usual heights by month",
                "ordering": ["month"],
                "constraints": [models.UniqueConstraint(fields=("site", "month"), name="one_row_a_month")],
            },
        ),
        migrations.CreateModel(
            name="ThresholdSet",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(verbose_name="version")),
                ("overrides", models.JSONField(verbose_name="overrides")),
                ("note", models.CharField(blank=True, max_length=500, verbose_name="note")),
                ("created_at", models.DateTimeField(auto_now_add=True, verbose_name="created")),
                (
                    "author",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="author",
                    ),
                ),
                (
                    "site",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="threshold_sets",
                        to="network.site",
                        verbose_name="radar site",
                    ),
                ),
            ],
            options={
                "verbose_name": "threshold version",
                "verbose_name_plural": "threshold versions",
                "ordering": ["-version"],
                "constraints": [models.UniqueConstraint(fields=("site", "version"), name="one_set_a_version")],
            },
        ),
    ]
