from importlib import import_module

from django.db import migrations

feed = import_module("products.exchange.migrations.0002_change_triggers")


class Migration(migrations.Migration):
    dependencies = [("exchange", "0002_change_triggers"), ("storms", "0003_storms")]

    operations = [
        *feed.Watched("storms", "storms_storm", level="@.level").triggers(),
        feed.trigger(
            "storm_of_cells",
            "AFTER UPDATE ON storms_membership FOR EACH ROW WHEN (OLD.storm_id <> NEW.storm_id)",
            feed.CELLS.note_rows("r.id = NEW.cell_id"),
        ),
    ]
