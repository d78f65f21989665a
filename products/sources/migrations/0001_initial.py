import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("network", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Source",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=100, unique=True, verbose_name="name")),
                ("enabled", models.BooleanField(default=True, verbose_name="enabled")),
                (
                    "content",
                    models.CharField(
                        choices=[("volumes", "radar volumes"), ("soundings", "soundings")],
                        default="volumes",
                        max_length=10,
                        verbose_name="holds",
                    ),
                ),
                (
                    "address",
                    models.CharField(
                        help_text="A folder, or an ftp, sftp, http or https address, such as ftp://10.1.2.3/radar/*/{YYYY}{MM}{DD}. {YYYY} {YY} {MM} {DD} {HH} stand for the date and * for any folder. Subfolders are included.",
                        max_length=500,
                        verbose_name="address",
                    ),
                ),
                (
                    "clock",
                    models.CharField(
                        choices=[("utc", "UTC"), ("beijing", "Beijing time")],
                        default="utc",
                        max_length=10,
                        verbose_name="clock of dated folders",
                    ),
                ),
                ("username", models.CharField(blank=True, max_length=100, verbose_name="user name")),
                ("password", models.CharField(blank=True, max_length=200)),
                ("host_key", models.CharField(blank=True, max_length=100, verbose_name="SFTP host key")),
                (
                    "patterns",
                    models.CharField(
                        blank=True,
                        help_text="Such as *.bz2 *.bin. Empty takes every file.",
                        max_length=200,
                        verbose_name="file names",
                    ),
                ),
                (
                    "since",
                    models.DateTimeField(
                        blank=True,
                        help_text="Empty takes every file; dated folders then start a day before the source was added.",
                        null=True,
                        verbose_name="skip files before",
                    ),
                ),
                (
                    "interval_s",
                    models.PositiveIntegerField(
                        default=15,
                        validators=[
                            django.core.validators.MinValueValidator(2),
                            django.core.validators.MaxValueValidator(86400),
                        ],
                        verbose_name="seconds between polls",
                    ),
                ),
                (
                    "quiet_s",
                    models.PositiveIntegerField(
                        default=4,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(3600),
                        ],
                        verbose_name="seconds a file must stay unchanged",
                    ),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("edited_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("due_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("caught_up_at", models.DateTimeField(null=True)),
                ("failing", models.BooleanField(default=False)),
                ("catching_up", models.BooleanField(default=False)),
                ("last_success_at", models.DateTimeField(null=True)),
                ("last_file", models.CharField(blank=True, max_length=255)),
                ("last_file_at", models.DateTimeField(null=True)),
                ("last_error", models.TextField(blank=True)),
                ("last_error_zh", models.TextField(blank=True)),
                ("last_error_at", models.DateTimeField(null=True)),
                (
                    "site",
                    models.ForeignKey(
                        blank=True,
                        help_text="Only for volumes that name no radar, and soundings that give no position.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="network.site",
                        verbose_name="radar",
                    ),
                ),
            ],
            options={
                "verbose_name": "polled source",
                "verbose_name_plural": "polled sources",
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="SeenFile",
            fields=[
                ("id", models.UUIDField(primary_key=True, serialize=False)),
                ("ledger", models.UUIDField(db_index=True)),
                ("stamp", models.TextField()),
                ("done", models.BooleanField()),
                ("time", models.DateTimeField()),
                (
                    "source",
                    models.ForeignKey(null=True, on_delete=django.db.models.deletion.CASCADE, to="sources.source"),
                ),
            ],
        ),
    ]
