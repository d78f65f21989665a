"""Rewrites no cell: it adds columns and an index. `backlog` packs the stored cells while the server runs."""

import django.contrib.gis.db.models.fields
from django.db import migrations, models

from products.storms.packing import PackedField

CELL = ("methods_asked", "methods_yes", "methods_unknown", "measurement_data", "history_data", "record")
OTHERS = {"storm": "record", "stormstep": "state_data", "membership": "view_data"}
AXES = [models.Func("geometry", function=name, output_field=models.FloatField()) for name in ("ST_X", "ST_Y")]
SQL = [
    *(f"ALTER TABLE storms_cell ADD {name}_packed bytea, ALTER {name} DROP NOT NULL" for name in CELL),
    "ALTER TABLE storms_cell SET (toast_tuple_target = 4080)",  # packed values do not get smaller
    *(f"ALTER TABLE storms_{model} ALTER {name} TYPE bytea USING convert_to({name}::text, 'UTF8')" for model, name in OTHERS.items()),
    "INSERT INTO storms_unpacked (last_cell) SELECT id FROM storms_cell ORDER BY id DESC LIMIT 1",
]  # fmt: skip


class Migration(migrations.Migration):
    dependencies = [("storms", "0004_stored_volumes_get_storms"), ("ingest", "0002_position_wait")]

    operations = [
        migrations.CreateModel(
            "Unpacked",
            [
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("last_cell", models.BigIntegerField()),
            ],
        ),
        migrations.RunSQL(
            [*SQL],
            state_operations=[
                *(migrations.AlterField("cell", name, PackedField(unpacked=name)) for name in CELL),
                migrations.AlterField("storm", "record", PackedField(default=dict)),
                migrations.AlterField("stormstep", "state_data", PackedField()),
                migrations.AlterField("membership", "view_data", PackedField()),
            ],
        ),
        migrations.AddIndex("cell", models.Index("time", "id", *AXES, name="cell_time_place")),
        migrations.RemoveIndex("cell", "storms_cell_time_a3dcae_idx"),
        migrations.AddIndex("stormstep", models.Index(fields=["time"], condition=models.Q(level__in=["hail", "severe"]), name="step_with_hail")),
        migrations.CreateModel(
            "RemovedCells",
            [
                ("volume", models.OneToOneField("ingest.volume", models.CASCADE, primary_key=True, related_name="removed_cells", serialize=False)),
                ("geometry", django.contrib.gis.db.models.fields.GeometryField(null=True, spatial_index=False, srid=4326)),
                ("cells", PackedField()),
            ],
        ),
    ]  # fmt: skip
