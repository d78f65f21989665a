import django.contrib.gis.db.models.fields
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("network", "0002_offices_and_places"),
    ]

    operations = [
        migrations.AddField(
            model_name="site",
            name="file_position",
            field=django.contrib.gis.db.models.fields.PointField(
                editable=False, null=True, spatial_index=False, srid=4326
            ),
        ),
        migrations.AddField(
            model_name="site",
            name="overrules_files",
            field=models.BooleanField(
                default=False,
                help_text="Otherwise a file that puts the radar over 5 km away waits.",
                verbose_name="use this position even where the radar's files give another",
            ),
        ),
        # Until now the table always won, and it goes on winning for the sites that are there.
        migrations.RunSQL("UPDATE network_site SET overrules_files = true", migrations.RunSQL.noop),
    ]
