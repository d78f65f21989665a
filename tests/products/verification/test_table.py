import csv
import io
from dataclasses import asdict, dataclass, replace

from products.verification import table
from products.verification.scores.query import Query
from products.verification.scores.results import Score
from products.verification.scores.study import verify
from tests.products.alerts.weather import at


@dataclass(frozen=True, kw_only=True)
class WiderScore(Score):
    novel: int = 9


def test_a_new_figure_comes_after_the_parameters(db, monkeypatch):
    def lines(result):
        return list(csv.reader(io.StringIO(table.to_csv(result).decode("utf-8-sig"))))

    result = verify(Query(since=at(0), until=at(60)))
    header, first, *_ = lines(result)
    monkeypatch.setattr(table, "Score", WiderScore)
    wider = replace(result, scores=[WiderScore(**asdict(result.scores[0]))])
    assert lines(wider) == [[*header, "novel"], [*first, "9"]]
