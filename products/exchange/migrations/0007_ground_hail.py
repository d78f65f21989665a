from importlib import import_module

from django.db import migrations

feed = import_module("products.exchange.migrations.0002_change_triggers")


class Migration(migrations.Migration):
    dependencies = [("exchange", "0006_one_line_an_addressee"), ("storms", "0007_ground_hail")]

    # A report changes what is exported of its storm, but not the storm's row.
    operations = [
        feed.trigger(
            "storm_of_ground_hail",
            "AFTER INSERT OR UPDATE OF standing ON storms_groundhail FOR EACH ROW",
            feed.Watched("storms", "storms_storm", level="@.level").note_rows("r.id = NEW.storm"),
        )
    ]
