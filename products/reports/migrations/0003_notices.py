from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("reports", "0002_uncertainty"),
    ]

    operations = [
        migrations.AlterField(
            model_name="report",
            name="source",
            field=models.CharField(
                choices=[
                    ("public", "public"),
                    ("observer", "registered observer"),
                    ("office", "weather office"),
                    ("import", "imported table"),
                    ("asked", "answer to a question"),
                ],
                default="public",
                max_length=8,
                verbose_name="source",
            ),
        ),
    ]
