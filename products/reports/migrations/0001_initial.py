import uuid

import django.contrib.gis.db.models.fields
import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("network", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="ReportSettings",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "allow_anonymous",
                    models.BooleanField(default=True, verbose_name="take reports from people who are not logged in"),
                ),
                (
                    "address_hourly_limit",
                    models.PositiveIntegerField(
                        default=10,
                        validators=[django.core.validators.MinValueValidator(1)],
                        verbose_name="anonymous reports an hour from one network address",
                    ),
                ),
                (
                    "total_hourly_limit",
                    models.PositiveIntegerField(
                        default=1000,
                        validators=[django.core.validators.MinValueValidator(1)],
                        verbose_name="anonymous reports an hour in all",
                    ),
                ),
            ],
            options={
                "verbose_name": "settings of the report form",
                "verbose_name_plural": "settings of the report form",
            },
        ),
        migrations.CreateModel(
            name="NewScan",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("since", models.DateTimeField()),
                ("until", models.DateTimeField()),
                (
                    "site",
                    models.ForeignKey(
                        db_index=False, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="network.site"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Report",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("time", models.DateTimeField(verbose_name="time")),
                ("geometry", django.contrib.gis.db.models.fields.PointField(srid=4326)),
                (
                    "datum",
                    models.CharField(
                        choices=[
                            ("wgs84", "WGS84 (GPS, BeiDou, Tianditu)"),
                            ("gcj02", "GCJ-02 (Amap, Tencent, WeChat)"),
                            ("bd09", "BD-09 (Baidu)"),
                        ],
                        default="wgs84",
                        max_length=5,
                        verbose_name="position given in",
                    ),
                ),
                ("place", models.CharField(blank=True, max_length=200, verbose_name="place")),
                ("diameter_mm", models.FloatField(null=True, verbose_name="largest diameter (mm)")),
                ("duration_min", models.FloatField(null=True, verbose_name="duration (min)")),
                (
                    "density",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("sparse", "a few stones"),
                            ("scattered", "many stones"),
                            ("covered", "ground covered"),
                        ],
                        max_length=9,
                        verbose_name="amount of hail",
                    ),
                ),
                ("damage", models.TextField(blank=True, max_length=2000, verbose_name="damage and remarks")),
                ("simulated", models.BooleanField(default=False, verbose_name="simulated")),
                ("photo", models.FileField(blank=True, max_length=200, upload_to="", verbose_name="photo")),
                ("contact", models.CharField(blank=True, max_length=200, verbose_name="contact details")),
                (
                    "source",
                    models.CharField(
                        choices=[
                            ("public", "public"),
                            ("observer", "registered observer"),
                            ("office", "weather office"),
                            ("import", "imported table"),
                        ],
                        default="public",
                        max_length=8,
                        verbose_name="source",
                    ),
                ),
                ("received_at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="received")),
                ("key", models.CharField(default=uuid.uuid4, editable=False, max_length=64, unique=True)),
                ("address_digest", models.CharField(blank=True, editable=False, max_length=64)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("pending", "to review"),
                            ("accepted", "accepted"),
                            ("confirmed", "confirmed"),
                            ("duplicate", "duplicate"),
                            ("rejected", "rejected"),
                        ],
                        default="pending",
                        max_length=9,
                        verbose_name="state",
                    ),
                ),
                ("reason", models.TextField(blank=True, verbose_name="reason")),
                ("reason_zh", models.TextField(blank=True)),
                ("echo_dbz", models.FloatField(null=True, verbose_name="strongest echo nearby (dBZ)")),
                ("check_due", models.BooleanField(default=False, editable=False)),
                ("reviewed_at", models.DateTimeField(null=True, verbose_name="reviewed")),
                ("review_note", models.CharField(blank=True, max_length=500, verbose_name="reviewer's note")),
                (
                    "duplicate_of",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="reports.report",
                        verbose_name="duplicate of",
                    ),
                ),
                (
                    "reporter",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reports",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="reporter",
                    ),
                ),
                (
                    "reviewer",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="reviewed by",
                    ),
                ),
                (
                    "site",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        to="network.site",
                        verbose_name="radar site",
                    ),
                ),
            ],
            options={
                "verbose_name": "ground report",
                "verbose_name_plural": "ground reports",
                "indexes": [
                    models.Index(fields=["time", "id"], name="reports_rep_time_ea3e19_idx"),
                    models.Index(fields=["state", "time"], name="reports_rep_state_c3ff01_idx"),
                    models.Index(condition=models.Q(("check_due", True)), fields=["time"], name="report_check_due"),
                    models.Index(
                        condition=models.Q(("source", "public")), fields=["received_at"], name="report_public"
                    ),
                ],
            },
        ),
    ]
