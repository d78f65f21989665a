"""Django settings. Operators set them through the environment: see docs/operating.md."""

import json
import os
import socket
from typing import Any
from urllib.parse import quote, urlsplit

import dj_database_url

from hailsite.certificates import trust_also
from hailsite.data_folder import data_dir, secret_key, socket_dir
from hailsite.gdal import bundled_gdal

DATA_DIR = data_dir()
SECRET_KEY = os.environ.get("HAILSITE_SECRET_KEY") or secret_key()
DEBUG = False

# The address that users and receiving systems reach the server by. With https, the production protections are on.
PUBLIC_URL = os.environ.get("HAILSITE_URL", "").rstrip("/")
# Where links lead until an admin enters an address. `hailsite up` gives its own.
LINK_URL = PUBLIC_URL or os.environ.get("HAILSITE_OWN_URL") or f"http://{socket.gethostname()}:8000"
PROXY_COUNT = int(os.environ.get("HAILSITE_PROXY_COUNT", "1" if PUBLIC_URL.startswith("https:") else "0"))
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *os.environ.get("HAILSITE_HOSTS", "").replace(",", " ").split()]
if PUBLIC_URL:
    ALLOWED_HOSTS.append(urlsplit(PUBLIC_URL).hostname or "")
    CSRF_TRUSTED_ORIGINS = [PUBLIC_URL]
if PUBLIC_URL.startswith("https:"):
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = ["^healthz$"]
    SECURE_HSTS_SECONDS = 365 * 86400
    # Hailsite cannot speak for the other hosts of an office's domain.
    SILENCED_SYSTEM_CHECKS = ["security.W005", "security.W021"]
if _authority := os.environ.get("HAILSITE_CA_FILE"):
    trust_also(_authority)

MAX_UPLOAD_BYTES = int(os.environ.get("HAILSITE_MAX_UPLOAD_MB", "1024")) * 2**20
# New files are refused below this, so that the database keeps room to work.
MIN_FREE_BYTES = int(os.environ.get("HAILSITE_MIN_FREE_MB", "200")) * 2**20
MEASURE_LIMIT_S = int(os.environ.get("HAILSITE_MEASURE_LIMIT_S", "180"))
KEEP_FILES_DAYS = int(os.environ.get("HAILSITE_KEEP_FILES_DAYS", "0"))
KEEP_RESULTS_DAYS = int(os.environ.get("HAILSITE_KEEP_RESULTS_DAYS", "0"))
KEEP_CHANGES_DAYS = int(os.environ.get("HAILSITE_KEEP_CHANGES_DAYS", "30"))
# Who sends the warnings: for CAP a name that is unique in the world, for the national format a code of 14 digits.
CAP_SENDER = quote(os.environ.get("HAILSITE_CAP_SENDER") or urlsplit(PUBLIC_URL).hostname or "hailsite", safe="@:")
SENDER_CODE = os.environ.get("HAILSITE_SENDER_CODE", "")

PRODUCTS = [
    "duty",
    "operations",
    "exchange",
    "maps",
    "cases",
    "verification",
    "watched",
    "notices",
    "reports",
    "alerts",
    "sources",
    "storms",
    "ingest",
    "network",
    "accounts",
    "common",
]
INSTALLED_APPS = [
    *(f"products.{name}" for name in PRODUCTS),
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.contrib.gis",
    "django.contrib.postgres",
    "axes",
    "csp",
    "django_filters",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "leaflet",
    "rest_framework",
    "rest_framework_gis",
]
MIDDLEWARE = [
    "products.common.web.middleware.client_address",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "django.middleware.http.ConditionalGetMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "products.common.web.middleware.upload_limit",
    "django.middleware.common.CommonMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "products.accounts.chunked.chunked_bodies",
    "products.accounts.access.AccessMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "axes.middleware.AxesMiddleware",
    "products.operations.returning.back_to_the_list",
]
ROOT_URLCONF = "hailsite.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.template.context_processors.i18n",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "products.common.web.navigation.links",
                "products.common.outward.page_context",
            ]
        },
    }
]

_database: dict[str, Any] = {"NAME": "hailsite", "USER": "hailsite", "HOST": str(socket_dir("postgres")), "PORT": 5432}
if _url := os.environ.get("DATABASE_URL"):
    _database = dict(dj_database_url.parse(_url))
DATABASES = {
    "default": _database
    | {"ENGINE": "django.contrib.gis.db.backends.postgis", "CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True}
}
GDAL_LIBRARY_PATH = bundled_gdal()
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

REDIS_URL = os.environ.get("REDIS_URL") or f"unix://{socket_dir('redis')}/socket"
CELERY_BROKER_URL = REDIS_URL.replace("unix://", "redis+socket://", 1)
# Queues are drained in a fixed order, one task at a time, so live volumes pass a backlog.
CELERY_BROKER_TRANSPORT_OPTIONS = {
    "queue_order_strategy": "products.common.tasks:QueueOrder",
    "socket_connect_timeout": 2,
}
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
# Or else, after the broker was away, a single slow task would keep every other process idle.
CELERY_WORKER_ENABLE_PREFETCH_COUNT_REDUCTION = False
CELERY_TASK_ACKS_LATE = True
CELERY_TASK_DEFAULT_QUEUE = "chores"
CELERY_TASK_IGNORE_RESULT = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_WORKER_HIJACK_ROOT_LOGGER = False

MEDIA_ROOT = DATA_DIR / "files"
STORAGES = {
    "default": json.loads(os.environ.get("HAILSITE_STORAGE", '{"BACKEND": "products.common.storage.DurableStorage"}')),
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
DATA_UPLOAD_MAX_NUMBER_FILES = 500
STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True

AUTH_USER_MODEL = "accounts.User"
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "login"
LOGIN_REDIRECT_URL = "/"
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = 0.25  # hours
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_RESET_ON_SUCCESS = True
AXES_LOCKOUT_TEMPLATE = "registration/locked.html"
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "img-src": ["'self'", "data:", "blob:"],
        "object-src": ["'none'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}

LANGUAGE_CODE = "zh-hans"
LANGUAGES = [("zh-hans", "简体中文"), ("en", "English")]
LANGUAGE_COOKIE_AGE = 365 * 86400
TIME_ZONE = "Asia/Shanghai"
USE_TZ = True

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "products.accounts.access.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["products.accounts.access.RolePermission"],
    "DEFAULT_RENDERER_CLASSES": ["products.common.web.api.JsonRenderer"],
    "DEFAULT_PARSER_CLASSES": [
        "products.common.web.api.JsonParser",
        "rest_framework.parsers.FormParser",
        "rest_framework.parsers.MultiPartParser",
    ],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "products.common.web.api.Negotiation",
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "products.common.web.paging.KeysetPagination",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "products.common.web.api.handle_exception",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Hailsite API",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "COMPONENT_SPLIT_REQUEST": True,
    "DESCRIPTION": "Times are UTC, positions WGS84, and heights above sea level. Null is unknown.",
    # Enums stay in place, as named ones would be renamed whenever two fields of one name differ.
    "POSTPROCESSING_HOOKS": ["products.exchange.schema.extensions.add_shared_parts"],
    # Where QGIS and GDAL look for the size of a page.
    "APPEND_COMPONENTS": {
        "parameters": {
            "limit": {"name": "limit", "in": "query", "schema": {"type": "integer", "default": 100, "maximum": 1000}}
        }
    },
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"line": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s", "datefmt": "%FT%T%z"}},
    "handlers": {
        "stderr": {"class": "logging.StreamHandler", "formatter": "line"},
        "none": {"class": "logging.NullHandler"},
    },
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "products": {"level": os.environ.get("HAILSITE_LOG_LEVEL", "INFO")},
        # These two would write the addresses of notices, which hold secrets.
        **{name: {"handlers": ["none"], "propagate": False} for name in ("apprise", "urllib3")},
    },
}
