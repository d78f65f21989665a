import uuid

import django.contrib.gis.db.models.fields
import django.contrib.postgres.fields
import django.core.validators
import django.db.models.deletion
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
            name="Alert",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "mode",
                    models.CharField(
                        choices=[("actual", "actual"), ("exercise", "exercise"), ("archive", "archive")],
                        max_length=8,
                        verbose_name="mode",
                    ),
                ),
                ("simulated", models.BooleanField(default=False, verbose_name="simulated")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("draft", "draft"),
                            ("issued", "issued"),
                            ("dismissed", "dismissed"),
                            ("cancelled", "cancelled"),
                            ("expired", "expired"),
                        ],
                        default="draft",
                        max_length=9,
                        verbose_name="state",
                    ),
                ),
                ("revision", models.PositiveIntegerField(default=0)),
                ("time", models.DateTimeField(verbose_name="time")),
                ("issued_at", models.DateTimeField(null=True)),
                ("ends", models.DateTimeField()),
                (
                    "level",
                    models.CharField(
                        choices=[("hail", "hail"), ("severe", "severe hail")], max_length=8, verbose_name="level"
                    ),
                ),
                ("geometry", django.contrib.gis.db.models.fields.PolygonField(srid=4326)),
                (
                    "site_codes",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(max_length=16), default=list, size=None
                    ),
                ),
                (
                    "tracks",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(), default=list, size=None
                    ),
                ),
                ("last_seen", models.DateTimeField(null=True)),
                (
                    "site",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="network.site",
                        verbose_name="radar site",
                    ),
                ),
            ],
            options={
                "verbose_name": "warning",
                "verbose_name_plural": "warnings",
            },
        ),
        migrations.CreateModel(
            name="Policy",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("office_zh", models.CharField(blank=True, max_length=60, verbose_name="issuing office, in Chinese")),
                ("office", models.CharField(blank=True, max_length=100, verbose_name="issuing office, in English")),
                (
                    "hail_signal",
                    models.CharField(
                        choices=[("blue", "blue"), ("yellow", "yellow"), ("orange", "orange"), ("red", "red")],
                        default="orange",
                        max_length=6,
                        verbose_name="signal for hail",
                    ),
                ),
                (
                    "severe_signal",
                    models.CharField(
                        choices=[("blue", "blue"), ("yellow", "yellow"), ("orange", "orange"), ("red", "red")],
                        default="red",
                        max_length=6,
                        verbose_name="signal for severe hail",
                    ),
                ),
                (
                    "hail_lead_min",
                    models.PositiveSmallIntegerField(
                        default=45,
                        validators=[
                            django.core.validators.MinValueValidator(15),
                            django.core.validators.MaxValueValidator(120),
                        ],
                        verbose_name="lead time for hail (min)",
                    ),
                ),
                (
                    "severe_lead_min",
                    models.PositiveSmallIntegerField(
                        default=60,
                        validators=[
                            django.core.validators.MinValueValidator(15),
                            django.core.validators.MaxValueValidator(120),
                        ],
                        verbose_name="lead time for severe hail (min)",
                    ),
                ),
                (
                    "hold_min",
                    models.PositiveSmallIntegerField(
                        default=20,
                        help_text="How long a storm keeps its draft, and its level, after it weakens.",
                        validators=[
                            django.core.validators.MinValueValidator(10),
                            django.core.validators.MaxValueValidator(60),
                        ],
                        verbose_name="hold (min)",
                    ),
                ),
                (
                    "advice_zh",
                    models.TextField(
                        blank=True,
                        default="请户外人员立即进入坚固建筑物躲避，妥善安置车辆、牲畜和易受损物品，并注意防范雷电和大风。",
                        max_length=1000,
                        verbose_name="advice, in Chinese",
                    ),
                ),
                (
                    "advice",
                    models.TextField(
                        blank=True,
                        default="Go into a sturdy building now. Shelter vehicles and livestock. Expect lightning and strong gusts.",
                        max_length=1000,
                        verbose_name="advice, in English",
                    ),
                ),
            ],
            options={
                "verbose_name": "warning settings",
                "verbose_name_plural": "warning settings",
                "constraints": [models.CheckConstraint(condition=models.Q(("id", 1)), name="one_warning_policy")],
            },
        ),
        migrations.CreateModel(
            name="Version",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("draft", "automatic draft"),
                            ("edit", "edited draft"),
                            ("dismiss", "dismissal"),
                            ("issue", "issue"),
                            ("update", "update"),
                            ("cancel", "cancellation"),
                        ],
                        max_length=7,
                    ),
                ),
                ("identifier", models.UUIDField(default=uuid.uuid4, unique=True)),
                ("number", models.PositiveIntegerField(null=True)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("time", models.DateTimeField()),
                ("expires", models.DateTimeField()),
                ("level", models.CharField(choices=[("hail", "hail"), ("severe", "severe hail")], max_length=8)),
                (
                    "signal",
                    models.CharField(
                        choices=[("blue", "blue"), ("yellow", "yellow"), ("orange", "orange"), ("red", "red")],
                        max_length=6,
                    ),
                ),
                ("geometry", django.contrib.gis.db.models.fields.PolygonField(srid=4326)),
                ("size_mm", models.PositiveSmallIntegerField(null=True)),
                ("counties", models.JSONField(default=list)),
                ("evidence", models.JSONField(null=True)),
                ("headline", models.TextField()),
                ("headline_zh", models.TextField()),
                ("area", models.TextField()),
                ("area_zh", models.TextField()),
                ("text", models.TextField()),
                ("text_zh", models.TextField()),
                ("advice", models.TextField(blank=True)),
                ("advice_zh", models.TextField(blank=True)),
                (
                    "by_hand",
                    django.contrib.postgres.fields.ArrayField(base_field=models.TextField(), default=list, size=None),
                ),
                (
                    "alert",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="versions", to="alerts.alert"
                    ),
                ),
                (
                    "author",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "previous",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name="+", to="alerts.version"
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="alert",
            name="current",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name="+", to="alerts.version"
            ),
        ),
        migrations.AddField(
            model_name="alert",
            name="proposal",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name="+", to="alerts.version"
            ),
        ),
        migrations.AddIndex(
            model_name="version",
            index=models.Index(fields=["time", "id"], name="alerts_vers_time_591ce8_idx"),
        ),
        migrations.AddConstraint(
            model_name="version",
            constraint=models.UniqueConstraint(fields=("alert", "number"), name="one_version_a_number"),
        ),
        migrations.AddConstraint(
            model_name="version",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("kind__in", ("issue", "update", "cancel")), ("number__isnull", False)),
                    models.Q(models.Q(("kind__in", ("issue", "update", "cancel")), _negated=True), ("number", None)),
                    _connector="OR",
                ),
                name="published_versions_are_numbered",
            ),
        ),
        migrations.AddIndex(
            model_name="alert",
            index=models.Index(fields=["time", "id"], name="alerts_aler_time_e833da_idx"),
        ),
        migrations.AddIndex(
            model_name="alert",
            index=models.Index(fields=["ends"], name="alerts_aler_ends_680699_idx"),
        ),
        migrations.AddIndex(
            model_name="alert",
            index=models.Index(fields=["last_seen"], name="alerts_aler_last_se_4c422b_idx"),
        ),
        migrations.AddConstraint(
            model_name="alert",
            constraint=models.CheckConstraint(
                condition=models.Q(("mode", "actual"), ("simulated", True), _negated=True),
                name="simulated_is_never_actual",
            ),
        ),
    ]
