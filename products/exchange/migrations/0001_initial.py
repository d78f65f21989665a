import uuid

import django.contrib.gis.db.models.fields
import django.contrib.postgres.fields
import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import products.common.areas
import products.exchange.models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("alerts", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Change",
            fields=[
                ("time", models.DateTimeField()),
                ("layer", models.TextField()),
                ("row_id", models.BigIntegerField()),
                ("old_exercise", models.BooleanField(null=True)),
                ("old_level", models.TextField(null=True)),
                (
                    "old_place",
                    django.contrib.gis.db.models.fields.GeometryField(null=True, spatial_index=False, srid=4326),
                ),
                ("new_exercise", models.BooleanField(null=True)),
                ("new_level", models.TextField(null=True)),
                (
                    "new_place",
                    django.contrib.gis.db.models.fields.GeometryField(null=True, spatial_index=False, srid=4326),
                ),
                ("sequence", models.BigIntegerField(primary_key=True, serialize=False)),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="PendingChange",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("time", models.DateTimeField()),
                ("layer", models.TextField()),
                ("row_id", models.BigIntegerField()),
                ("old_exercise", models.BooleanField(null=True)),
                ("old_level", models.TextField(null=True)),
                (
                    "old_place",
                    django.contrib.gis.db.models.fields.GeometryField(null=True, spatial_index=False, srid=4326),
                ),
                ("new_exercise", models.BooleanField(null=True)),
                ("new_level", models.TextField(null=True)),
                (
                    "new_place",
                    django.contrib.gis.db.models.fields.GeometryField(null=True, spatial_index=False, srid=4326),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Webhook",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "admin_code",
                    models.CharField(
                        blank=True,
                        help_text="Separated by commas, such as 520100,520200. Empty for no limit.",
                        max_length=1000,
                        validators=[products.common.areas.validate_codes],
                        verbose_name="limit to administrative codes",
                    ),
                ),
                (
                    "in_bbox",
                    models.CharField(
                        blank=True,
                        help_text="west,south,east,north in degrees, such as 103.6,24.6,109.6,29.2. Empty for no limit.",
                        max_length=100,
                        validators=[products.common.areas.validate_box],
                        verbose_name="limit to a box",
                    ),
                ),
                ("name", models.CharField(max_length=100, verbose_name="name")),
                (
                    "url",
                    models.CharField(
                        max_length=500,
                        validators=[products.exchange.models.validate_receiver],
                        verbose_name="receiver's address",
                    ),
                ),
                (
                    "active",
                    models.BooleanField(
                        default=True, help_text="A paused one goes on from where it stopped.", verbose_name="active"
                    ),
                ),
                (
                    "format",
                    models.CharField(
                        choices=[("json", "JSON, as the change feed"), ("cap", "CAP 1.2, warning messages only")],
                        default="json",
                        max_length=4,
                        verbose_name="format",
                    ),
                ),
                (
                    "layers",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.TextField(),
                        default=products.exchange.models.only_messages,
                        size=None,
                        verbose_name="what to send",
                    ),
                ),
                (
                    "min_level",
                    models.CharField(
                        blank=True,
                        choices=[("hail", "hail"), ("severe", "severe hail")],
                        help_text="For cells, tracks, warnings and their messages. Empty for all.",
                        max_length=8,
                        verbose_name="lowest level",
                    ),
                ),
                (
                    "exercises",
                    models.BooleanField(
                        default=False, verbose_name="also send exercises, replays and simulated data, marked so"
                    ),
                ),
                (
                    "secret",
                    models.CharField(
                        default=products.exchange.models.new_secret,
                        editable=False,
                        max_length=64,
                        verbose_name="signing secret",
                    ),
                ),
                ("sequence", models.BigIntegerField(default=0, editable=False)),
            ],
            options={
                "verbose_name": "webhook",
                "verbose_name_plural": "webhooks",
            },
        ),
        migrations.CreateModel(
            name="Message",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("time", models.DateTimeField()),
                ("exercise", models.BooleanField()),
                ("reach", django.contrib.gis.db.models.fields.GeometryField(srid=4326)),
                (
                    "highest_level",
                    models.CharField(choices=[("hail", "hail"), ("severe", "severe hail")], max_length=8),
                ),
                ("sender", models.TextField()),
                ("office", models.TextField(blank=True)),
                ("office_zh", models.TextField(blank=True)),
                ("national_identifier", models.TextField(null=True, unique=True)),
                (
                    "version",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE, related_name="message", to="alerts.version"
                    ),
                ),
            ],
            options={
                "indexes": [models.Index(fields=["time", "id"], name="exchange_me_time_3de286_idx")],
            },
        ),
        migrations.CreateModel(
            name="Delivery",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.UUIDField(default=uuid.uuid4, verbose_name="webhook-id")),
                ("summary", models.TextField(verbose_name="contents")),
                ("media_type", models.TextField(default="application/json", verbose_name="format")),
                ("body", models.TextField(verbose_name="body")),
                (
                    "created_at",
                    models.DateTimeField(db_index=True, default=django.utils.timezone.now, verbose_name="created"),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[("pending", "waiting"), ("delivered", "delivered"), ("failed", "given up")],
                        default="pending",
                        max_length=9,
                        verbose_name="state",
                    ),
                ),
                ("attempts", models.PositiveIntegerField(default=0, verbose_name="attempts")),
                ("due_at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="next attempt")),
                ("log", models.JSONField(default=list)),
                (
                    "webhook",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="deliveries",
                        to="exchange.webhook",
                        verbose_name="webhook",
                    ),
                ),
            ],
            options={
                "verbose_name": "delivery",
                "verbose_name_plural": "deliveries",
                "indexes": [
                    models.Index(
                        condition=models.Q(("state", "pending")), fields=["webhook", "id"], name="delivery_pending"
                    )
                ],
            },
        ),
    ]
