import django.contrib.postgres.fields
from django.db import migrations, models

import products.notices.models


class Migration(migrations.Migration):
    dependencies = [("notices", "0002_one_line_an_addressee")]

    operations = [
        migrations.AlterField(
            model_name="recipient",
            name="events",
            field=django.contrib.postgres.fields.ArrayField(
                base_field=models.CharField(
                    choices=[
                        ("draft", "a new or upgraded draft"),
                        ("unopened", "a severe draft that nobody has opened"),
                        ("report", "hail reported on the ground"),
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
        # Whoever hears of drafts is on duty.
        migrations.RunSQL(
            "UPDATE notices_recipient SET events = array_append(events, 'report') WHERE 'draft' = ANY(events)",
            "UPDATE notices_recipient SET events = array_remove(events, 'report')",
        ),
    ]
