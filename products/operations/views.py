from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache

from products.common.roles import public
from products.operations.health import first_failure


@public
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    failing = first_failure()
    return JsonResponse({"status": "failing" if failing else "ok", "failing": failing}, status=503 if failing else 200)
