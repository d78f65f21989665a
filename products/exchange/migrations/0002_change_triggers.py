"""Triggers that note every change of an exported row, whatever made it. They only append, so writers never wait."""

from dataclasses import dataclass

from django.db import migrations

NOTE = """INSERT INTO exchange_pendingchange
    (time, layer, row_id, old_exercise, old_level, old_place, new_exercise, new_level, new_place)"""
ABSENT = "NULL::boolean, NULL::text, NULL::geometry"


@dataclass(frozen=True)
class Watched:
    """In the SQL expressions, @ is the row."""

    layer: str
    table: str
    exercise: str = "@.simulated OR @.replay"
    level: str = "NULL::text"
    place: str = "@.geometry"
    exported: str = "true"
    private: str = ""  # columns that no client sees

    def state(self, row: str) -> str:
        parts = (f"CASE WHEN {self.exported} THEN {part} END" for part in (self.exercise, self.level, self.place))
        return ", ".join(parts).replace("@", row)

    def note(self, row_id: str, old: str, new: str, source: str) -> str:
        return f"{NOTE} SELECT clock_timestamp(), '{self.layer}', {row_id}, {old}, {new} {source};"

    def shown(self, row: str) -> str:
        return f"({self.exported})".replace("@", row)

    def note_rows(self, condition: str, old: str = "", new: str = "") -> str:
        source = f"FROM {self.table} r WHERE {self.shown('r')} AND {condition} ORDER BY r.id"
        return self.note("r.id", old or self.state("r"), new or self.state("r"), source)

    def triggers(self) -> list[migrations.RunSQL]:
        private = f"'{{{self.private}}}'::text[]"
        changed = (
            f"({self.shown('OLD')} OR {self.shown('NEW')}) AND to_jsonb(OLD) - {private} <> to_jsonb(NEW) - {private}"
        )
        body = f"""
            IF TG_OP = 'INSERT' THEN {self.note("NEW.id", ABSENT, self.state("NEW"), f"WHERE {self.shown('NEW')}")}
            ELSIF TG_OP = 'UPDATE' THEN {self.note("NEW.id", self.state("OLD"), self.state("NEW"), f"WHERE {changed}")}
            ELSE {self.note("OLD.id", self.state("OLD"), ABSENT, f"WHERE {self.shown('OLD')}")}
            END IF;"""
        return [
            trigger(self.layer, f"AFTER INSERT OR UPDATE OR DELETE ON {self.table} FOR EACH ROW", body),
            trigger(f"{self.layer}_emptied", f"BEFORE TRUNCATE ON {self.table}", self.note_rows("true", new=ABSENT)),
        ]


def trigger(name: str, when: str, body: str) -> migrations.RunSQL:
    function = f"exchange_note_{name}"
    return migrations.RunSQL(
        [
            f"CREATE FUNCTION {function}() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN {body} RETURN NULL; END $$",
            f"CREATE TRIGGER {function} {when} EXECUTE FUNCTION {function}()",
        ],
        f"DROP FUNCTION {function}() CASCADE",
    )


SITES = Watched("sites", "network_site", exercise="@.simulated", private="auto_issue")
VOLUMES = Watched(
    "volumes",
    "ingest_volume",
    place="(SELECT geometry FROM network_site WHERE id = @.site_id)",
    exported="@.merged_into_id IS NULL",
    private="file,archive,attempts,status_at,waits_for,part_info,processing_s,thresholds_id,given_site_code,given_environment",
)
CELLS = Watched("cells", "storms_cell", level="@.level", private="number,measurement_data,history_data")
TRACKS = Watched("tracks", "storms_track", level="@.level")
CORES = Watched("cores", "storms_core")
SPIKES = Watched("spikes", "storms_spike")
WARNINGS = Watched(
    "warnings",
    "alerts_alert",
    exercise="@.mode <> 'actual'",
    level="@.level",
    exported="@.issued_at IS NOT NULL",
    private="proposal_id,last_seen",
)
MESSAGES = Watched(
    "messages",
    "exchange_message",
    exercise="@.exercise",
    level="@.highest_level",
    place="@.reach",
    private="national_identifier",
)
REPORTS = Watched(
    "reports",
    "reports_report",
    exercise="@.simulated",
    private="contact,address_digest,check_due,review_note,reviewer_id,reporter_id",
)
CASES = Watched("cases", "cases_case", exercise="@.simulated")


def volume_at(site: str) -> str:
    return f"r.simulated OR r.replay, NULL::text, {site}.geometry"


class Migration(migrations.Migration):
    dependencies = [
        (app, "0001_initial") for app in ("exchange", "network", "ingest", "storms", "alerts", "reports", "cases")
    ]

    operations = [
        *(
            operation
            for watched in (SITES, VOLUMES, CELLS, TRACKS, CORES, SPIKES, WARNINGS, MESSAGES, REPORTS, CASES)
            for operation in watched.triggers()
        ),
        # What a row shows of another table.
        trigger(
            "track_of_outlines",
            "AFTER UPDATE ON storms_cell FOR EACH ROW WHEN (OLD.track_id <> NEW.track_id)",
            CORES.note_rows("r.cell_id = NEW.id") + SPIKES.note_rows("r.cell_id = NEW.id"),
        ),
        trigger(
            "place_of_volumes",
            "AFTER UPDATE ON network_site FOR EACH ROW WHEN (NOT OLD.geometry = NEW.geometry)",
            VOLUMES.note_rows("r.site_id = NEW.id", volume_at("OLD"), volume_at("NEW")),
        ),
        trigger(
            "sites_of_cases",
            "AFTER INSERT OR DELETE ON cases_case_sites FOR EACH ROW",
            CASES.note_rows("r.id = coalesce(NEW.case_id, OLD.case_id)"),
        ),
    ]
