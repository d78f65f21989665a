from django.db import migrations

FORWARD = """
CREATE FUNCTION alerts_refuse() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE integrity_constraint_violation USING MESSAGE = TG_ARGV[0];
END $$;

CREATE TRIGGER published_versions_never_change BEFORE UPDATE OR DELETE ON alerts_version
FOR EACH ROW WHEN (OLD.number IS NOT NULL)
EXECUTE FUNCTION alerts_refuse('an issued version of a warning never changes');

CREATE TRIGGER mode_never_changes BEFORE UPDATE ON alerts_alert
FOR EACH ROW WHEN (OLD.mode <> NEW.mode)
EXECUTE FUNCTION alerts_refuse('the mode of a warning never changes');
"""


class Migration(migrations.Migration):
    dependencies = [("alerts", "0001_initial")]
    operations = [migrations.RunSQL(FORWARD, "DROP FUNCTION alerts_refuse CASCADE")]
