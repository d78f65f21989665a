"""Until now every cell was judged by these methods. As a column default they fill old rows without a rewrite."""

import django.contrib.postgres.fields
import django.db.models.deletion
from django.db import migrations, models

FIRST_METHODS = (
    "hda hda_probable cappi_area vil vil_density top_divergence core_aloft h45 persistent_55 tbss tbss_vil_density"
    " tbss_width structure shanghai_index three_parameter echo_top strong_top peak two_parameter hdr"
)


class Migration(migrations.Migration):
    dependencies = [("storms", "0001_initial")]

    operations = [
        migrations.AddField(
            model_name="cell",
            name="methods_asked",
            field=django.contrib.postgres.fields.ArrayField(models.TextField(), default=FIRST_METHODS.split()),
            preserve_default=False,
        ),
        migrations.CreateModel(
            name="MethodFailure",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("method", models.TextField()),
                ("cells", models.PositiveIntegerField()),
                ("error", models.TextField()),
                ("created_at", models.DateTimeField(auto_now_add=True, db_index=True)),
                (
                    "volume",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="ingest.volume"
                    ),
                ),
            ],
        ),
    ]
