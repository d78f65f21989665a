from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("network", "0004_model_fields_and_terrain"),
    ]

    operations = [
        migrations.AddField(
            model_name="site",
            name="live",
            field=models.BooleanField(
                blank=True,
                help_text="Only such a radar can be quiet or late. Unknown becomes yes with its first live volume.",
                null=True,
                verbose_name="meant to be live",
            ),
        ),
    ]
