from django.db import migrations

LIST = (
    "INSERT INTO storms_unfollowed (volume_id, time) SELECT id, time FROM ingest_volume WHERE measured_at IS NOT NULL"
)


class Migration(migrations.Migration):
    dependencies = [("storms", "0003_storms")]
    operations = [migrations.RunSQL(LIST, migrations.RunSQL.noop)]
