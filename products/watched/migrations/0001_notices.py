import datetime

import django.contrib.gis.db.models.fields
import django.contrib.postgres.fields
import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("notices", "0001_notices"),
        ("reports", "0003_notices"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="AskingSettings",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "sample_percent",
                    models.PositiveSmallIntegerField(
                        default=25,
                        validators=[django.core.validators.MaxValueValidator(100)],
                        verbose_name="share of strong storms without hail that are asked about (%)",
                    ),
                ),
                (
                    "strong_dbz",
                    models.PositiveSmallIntegerField(default=50, verbose_name="peak of a strong storm (dBZ)"),
                ),
                (
                    "pause_h",
                    models.PositiveSmallIntegerField(
                        default=3,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(168),
                        ],
                        verbose_name="hours between two questions to one recipient",
                    ),
                ),
                (
                    "most_a_week",
                    models.PositiveSmallIntegerField(
                        default=5, verbose_name="most questions to one recipient in a week"
                    ),
                ),
                ("quiet_from", models.TimeField(default=datetime.time(21, 0), verbose_name="quiet hours begin")),
                (
                    "quiet_until",
                    models.TimeField(
                        default=datetime.time(7, 0),
                        help_text="Beijing time. Equal times mean none.",
                        verbose_name="quiet hours end",
                    ),
                ),
            ],
            options={
                "verbose_name": "settings of the questions",
                "verbose_name_plural": "settings of the questions",
            },
        ),
        migrations.CreateModel(
            name="WatchedPlace",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=100, verbose_name="name")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("orchard", "orchard"),
                            ("tobacco", "tobacco field"),
                            ("airport", "airport"),
                            ("school", "school"),
                            ("post", "hail-suppression post"),
                            ("home", "observer's home"),
                            ("other", "other"),
                        ],
                        default="other",
                        max_length=7,
                        verbose_name="kind",
                    ),
                ),
                ("code", models.CharField(blank=True, max_length=64, verbose_name="code")),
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
                ("geometry", django.contrib.gis.db.models.fields.PointField(editable=False, srid=4326)),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name="created"),
                ),
                (
                    "observer",
                    models.ForeignKey(
                        blank=True,
                        help_text="Answers from this place are recorded as theirs.",
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="observer",
                    ),
                ),
                (
                    "recipient",
                    models.ForeignKey(
                        blank=True,
                        help_text="Its events say whether it is told of storms, asked what fell, or both.",
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        to="notices.recipient",
                        verbose_name="recipient",
                    ),
                ),
            ],
            options={
                "verbose_name": "watched place",
                "verbose_name_plural": "watched places",
            },
        ),
        migrations.CreateModel(
            name="Question",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=100)),
                ("geometry", django.contrib.gis.db.models.fields.PointField(spatial_index=False, srid=4326)),
                ("storm", models.BigIntegerField()),
                ("level", models.CharField(max_length=8)),
                ("time", models.DateTimeField(db_index=True)),
                ("simulated", models.BooleanField()),
                ("asked_at", models.DateTimeField()),
                ("expires_at", models.DateTimeField()),
                (
                    "recipient",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="notices.recipient",
                    ),
                ),
                (
                    "report",
                    models.OneToOneField(
                        null=True, on_delete=django.db.models.deletion.SET_NULL, related_name="+", to="reports.report"
                    ),
                ),
                (
                    "place",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="watched.watchedplace",
                    ),
                ),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("place", "storm"), name="one_question_a_storm")],
            },
        ),
        migrations.CreateModel(
            name="PostEntry",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "step",
                    models.CharField(
                        choices=[
                            ("request", "request for airspace"),
                            ("clearance", "clearance received"),
                            ("refusal", "refusal received"),
                            ("operation", "operation"),
                        ],
                        max_length=9,
                        verbose_name="entry",
                    ),
                ),
                ("since", models.DateTimeField(verbose_name="From")),
                ("until", models.DateTimeField(blank=True, null=True, verbose_name="To")),
                ("storm", models.PositiveBigIntegerField(blank=True, null=True, verbose_name="storm number")),
                ("rounds", models.PositiveSmallIntegerField(blank=True, null=True, verbose_name="rounds")),
                ("note", models.CharField(blank=True, max_length=500, verbose_name="note")),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("struck_out", models.BooleanField(default=False)),
                (
                    "author",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "place",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="log", to="watched.watchedplace"
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(condition=models.Q(("step", "operation")), fields=["since"], name="operation_time")
                ],
            },
        ),
        migrations.CreateModel(
            name="Episode",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("simulated", models.BooleanField()),
                ("storms", django.contrib.postgres.fields.ArrayField(base_field=models.BigIntegerField(), size=None)),
                ("threatened_at", models.DateTimeField()),
                (
                    "place",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="watched.watchedplace",
                    ),
                ),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("place", "simulated"), name="one_episode_a_place")],
            },
        ),
    ]
