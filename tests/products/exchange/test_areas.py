import json

import pytest

from hailsite.commands.token import _checked
from products.accounts.models import Token, User
from products.exchange.layers import LAYERS, VECTOR_LAYERS
from products.exchange.schema.document import document
from products.network.models import Boundary
from radar.text import InputError
from tests.products.exchange.rows import EAST, WEST, client, counties, listed, report

pytestmark = pytest.mark.django_db
EVERYTHING = "exercises=true&mode=exercise"


def test_the_filter_and_a_limited_token_select_the_same_rows_in_every_channel(filled):
    for layer in LAYERS:
        west, east = (set(listed(filled, layer, f"{EVERYTHING}&admin_code={code}")) for code in (WEST, EAST))
        assert west and not west & east
        assert west | east == set(listed(filled, layer, EVERYTHING))
        assert west | east == set(listed(filled, layer, f"{EVERYTHING}&admin_code={WEST}，{EAST}"))
        for limited in (client(admin_code=EAST), client(in_bbox="116,34,118,37")):
            assert set(listed(limited, layer, EVERYTHING)) == east, layer
            assert not listed(limited, layer, f"{EVERYTHING}&admin_code={WEST}")
            assert limited.get(f"/api/v1/{layer}/{min(west)}/").status_code == 404
            if layer in VECTOR_LAYERS:
                assert limited.get(f"/ogc/collections/{layer}/items/{min(west)}?exercises=true").status_code == 404
                for path in (f"/ogc/collections/{layer}/items", f"/api/v1/export/{layer}.geojson"):
                    features = json.loads(limited.get(f"{path}?exercises=true").getvalue())["features"]
                    assert {feature["id"] for feature in features} == east


def test_contact_details_leave_by_no_channel(filled):
    paths = ["/api/v1/reports/", "/api/v1/changes/?layer=reports", "/ogc/collections/reports/items"]
    for path in [*paths, *(f"/api/v1/export/reports.{extension}" for extension in ("geojson", "csv", "gpkg"))]:
        data = client("admin").get(path).getvalue()
        assert "东县".encode() in data
        assert b"13800138000" not in data


def test_a_limited_token_is_refused_wherever_its_area_cannot_be_kept():
    limited = client("admin", in_bbox="116,34,118,37")
    answered = set()
    for path, operations in document()["paths"].items():
        for method in operations:
            url = path.format(id=1, extension="csv", name="cells", product="vil", kind="model")
            response = getattr(limited, method)(url)
            if response.status_code != 403:
                answered.add((method, path))
    lists = {f"/api/v1/{layer}/{end}" for layer in LAYERS for end in ("", "{id}/")}
    files = {f"/api/v1/export/{layer}.{{extension}}" for layer in VECTOR_LAYERS}
    messages = {"/api/v1/messages.atom", "/api/v1/messages/{id}/cap.xml", "/api/v1/messages/{id}/national.xml"}
    ogc = {path for path in document()["paths"] if path.startswith("/ogc/")}
    others = {
        "/api/v1/changes/",
        "/api/v1/threats/",
        "/api/v1/watched/",
        "/api/v1/watched/{id}/",
        "/api/v1/warnings/{id}/versions/",
    }
    assert answered == {("get", path) for path in lists | files | messages | ogc | others}
    for path in ("/", "/map/tiles/0/0/0.png", "/map/swath.png", "/admin/", "/cases/", "/reports/"):
        assert limited.get(path).json()["code"] == "area_limited"


def test_a_token_whose_boundary_has_gone_sees_nothing():
    counties()
    limited, _ = client(admin_code=WEST), report(115)
    assert len(listed(limited, "reports")) == 1
    Boundary.objects.all().delete()
    assert listed(limited, "reports") == {}
    assert WEST in client().get(f"/api/v1/reports/?admin_code={WEST}").json()["detail"]


def test_an_admin_limits_a_token_and_revokes_it(client_as):
    counties()
    admin, form = client_as("admin"), {"user": User.named("county", "exporter").pk, "role": "exporter"}
    for area in ({"admin_code": "999"}, {"admin_code": ","}, {"in_bbox": "1,2"}):
        assert list(admin.post("/admin/accounts/token/add/", form | area).context["adminform"].errors) == list(area)
    page = admin.post("/admin/accounts/token/add/", form | {"admin_code": EAST}, follow=True)
    key = next(str(message) for message in page.context["messages"] if "Copy" in str(message)).split()[-1]
    reader, wanted, _ = client(), report(117), report(115)
    reader.credentials(HTTP_AUTHORIZATION=f"Token {key}")
    assert list(listed(reader, "reports")) == [wanted.pk]
    admin.post("/admin/accounts/token/", {"action": "revoke", "_selected_action": Token.find(key).pk})
    assert reader.get("/api/v1/reports/").status_code == 401


def test_the_token_command_refuses_a_code_that_no_boundary_has():
    counties()
    assert _checked("admin_code", EAST) == EAST
    with pytest.raises(InputError, match="--admin-code: No loaded boundary has the code 999"):
        _checked("admin_code", "999")
