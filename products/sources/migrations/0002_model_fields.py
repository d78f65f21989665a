from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("sources", "0001_initial"),
    ]

    operations = [
        migrations.AlterField(
            model_name="source",
            name="content",
            field=models.CharField(
                choices=[("volumes", "radar volumes"), ("soundings", "soundings"), ("models", "model fields")],
                default="volumes",
                max_length=10,
                verbose_name="holds",
            ),
        ),
    ]
