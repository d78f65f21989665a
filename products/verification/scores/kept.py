from typing import Any

import msgspec

from products.verification.models import KeptResult
from products.verification.scores.query import Query
from products.verification.scores.study import verify

# By day as well would be most of the size of a season's result.
USUAL_BREAKDOWNS = ("site", "range", "month", "size")


def save_result(query: Query, name: str, author: Any) -> KeptResult:
    result = verify(query, by=USUAL_BREAKDOWNS)
    return KeptResult.objects.create(name=name, author=author, result_data=msgspec.to_builtins(result))
