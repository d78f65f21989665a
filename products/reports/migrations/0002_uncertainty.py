from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("reports", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="report",
            name="uncertainty_km",
            field=models.FloatField(null=True, verbose_name="uncertainty of the position (km)"),
        ),
    ]
