import pytest
from django.forms.models import model_to_dict

from products.accounts.first_admin import create_first_admin
from products.accounts.models import Token, User

pytestmark = pytest.mark.django_db
PASSWORD = "graupel-and-rime"


def log_in(client, password=PASSWORD, **options):
    return client.post("/login/", {"username": "duty", "password": password}, **options)


def with_token(client, key):
    return client.get("/api/v1/sites/", headers={"Authorization": f"Token {key}"}).status_code


@pytest.fixture
def user():
    return User.objects.create_user("duty", password=PASSWORD, role="forecaster")


def test_the_first_admin_gets_a_generated_password_once():
    password = create_first_admin()
    assert User.objects.get(role="admin").check_password(password)
    assert create_first_admin() is None


def test_five_wrong_passwords_lock_that_name_from_that_address_alone(client, user):
    for _ in range(5):
        log_in(client, "wrong")
    assert log_in(client).status_code == 429
    assert log_in(client, headers={"X-Forwarded-For": "127.0.0.9"}).status_code == 429
    assert log_in(client, REMOTE_ADDR="127.0.0.2").status_code == 302


def test_behind_a_proxy_the_address_that_it_adds_counts(client, user, settings):
    settings.PROXY_COUNT = 1
    for claimed in range(5):
        log_in(client, "wrong", headers={"X-Forwarded-For": f"127.0.1.{claimed}, 127.0.0.5"})
    assert log_in(client, headers={"X-Forwarded-For": "127.0.0.5"}).status_code == 429
    assert log_in(client, headers={"X-Forwarded-For": "127.0.0.6"}).status_code == 302


@pytest.mark.parametrize(
    ("hop", "address"),
    [("192.0.2.7:5123", "192.0.2.7"), ("[2001:db8::7]:5123", "2001:db8::7"), ("unknown", "127.0.0.1")],
)
def test_a_proxy_may_add_a_port_or_not_know_the_address(client, user, settings, hop, address):
    settings.PROXY_COUNT = 1
    response = log_in(client, headers={"X-Forwarded-For": hop})
    assert (response.status_code, response.wsgi_request.META["REMOTE_ADDR"]) == (302, address)


@pytest.mark.parametrize(("role", "home"), [("forecaster", "/"), ("feeder", "/upload/")])
def test_a_login_leads_to_a_page_that_the_role_may_open(client, role, home):
    User.objects.create_user("duty", password=PASSWORD, role=role)
    assert log_in(client).url == home
    assert client.get(home).status_code == 200


def test_a_token_is_stored_only_as_a_hash(client, user):
    key = Token.issue(user, "exporter")
    assert with_token(client, key) == 200
    token = Token.objects.get()
    assert key not in str([model_to_dict(token), vars(token)])
    assert with_token(client, token.digest) == 401


@pytest.mark.parametrize("change", [{"is_active": False}, {"role": "observer"}])
def test_a_token_ends_with_its_users_rights(client, user, change):
    key = Token.issue(user, "forecaster")
    vars(user).update(change)
    user.save()
    assert with_token(client, key) == 401
