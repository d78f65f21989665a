import django.contrib.postgres.fields
import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import products.common.areas
import products.notices.models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("alerts", "0005_notices"),
        ("network", "0005_notices"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Contact",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("order", models.PositiveSmallIntegerField(default=1, verbose_name="place in the list")),
                ("name", models.CharField(max_length=100, verbose_name="name and post")),
                ("phone", models.CharField(max_length=40, verbose_name="telephone")),
                (
                    "office",
                    models.ForeignKey(
                        blank=True,
                        help_text="Empty for all offices.",
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        to="network.office",
                        verbose_name="office",
                    ),
                ),
            ],
            options={
                "verbose_name": "entry of a call list",
                "verbose_name_plural": "call lists",
                "ordering": ["order", "pk"],
            },
        ),
        migrations.CreateModel(
            name="Call",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=100)),
                ("phone", models.CharField(max_length=40)),
                ("reached", models.BooleanField()),
                ("note", models.CharField(blank=True, max_length=200)),
                ("time", models.DateTimeField()),
                (
                    "alert",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="calls", to="alerts.alert"
                    ),
                ),
                (
                    "caller",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "contact",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.SET_NULL, related_name="+", to="notices.contact"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Recipient",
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
                ("url", models.CharField(editable=False, max_length=2000)),
                ("service", models.CharField(editable=False, max_length=50, verbose_name="service")),
                ("most_characters", models.PositiveIntegerField(editable=False)),
                ("active", models.BooleanField(default=True, verbose_name="active")),
                (
                    "events",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(
                            choices=[
                                ("draft", "a new or upgraded draft"),
                                ("unopened", "a severe draft that nobody has opened"),
                                ("fault", "quiet or late data, a nearly full disk, and their recovery"),
                                ("warning", "warnings issued, updated and lifted"),
                                ("threat", "a storm heads for its watched place, and has passed"),
                                ("question", "the question of what fell at its watched place"),
                            ],
                            max_length=10,
                        ),
                        default=products.notices.models.duty_events,
                        size=None,
                        verbose_name="events",
                    ),
                ),
                (
                    "unopened_min",
                    models.PositiveSmallIntegerField(
                        default=5,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(15),
                        ],
                        verbose_name="minutes before a draft counts as unopened",
                    ),
                ),
                (
                    "exercises",
                    models.BooleanField(
                        default=False, verbose_name="also tell of exercises, replays and old files, marked so"
                    ),
                ),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name="created"),
                ),
                (
                    "office",
                    models.ForeignKey(
                        blank=True,
                        help_text="It then hears only of this office and those below it.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="network.office",
                        verbose_name="office",
                    ),
                ),
            ],
            options={
                "verbose_name": "recipient",
                "verbose_name_plural": "recipients",
            },
        ),
        migrations.CreateModel(
            name="Notice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.CharField(max_length=100)),
                ("text", models.TextField()),
                ("link", models.TextField()),
                ("created_at", models.DateTimeField(db_index=True, default=django.utils.timezone.now)),
                ("due_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("expires_at", models.DateTimeField()),
                ("delivery_id", models.BigIntegerField(db_index=True, null=True)),
                (
                    "recipient",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="notices",
                        to="notices.recipient",
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(condition=models.Q(("delivery_id", None)), fields=["due_at"], name="notice_waiting")
                ],
                "constraints": [models.UniqueConstraint(fields=("recipient", "key"), name="one_notice_an_event")],
            },
        ),
    ]
