"""The product's settings on a data folder of this test process's own, with tasks run in line."""

import atexit
import os
import shutil
import tempfile

for _name in [name for name in os.environ if name.startswith("HAILSITE_") and name != "HAILSITE_TEST_DATA"]:
    del os.environ[_name]
os.environ.pop("DATABASE_URL", None)
os.environ.pop("REDIS_URL", None)
os.environ["HAILSITE_DATA_DIR"] = tempfile.mkdtemp(prefix="hailsite-test-")
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "true"  # Playwright keeps an event loop in the test's thread
atexit.register(shutil.rmtree, os.environ["HAILSITE_DATA_DIR"], ignore_errors=True)

from hailsite.settings import *  # noqa: E402, F403

ALLOWED_HOSTS = ["*"]
CELERY_TASK_ALWAYS_EAGER = CELERY_TASK_EAGER_PROPAGATES = True
DATABASES["default"] |= {"CONN_MAX_AGE": 0, "OPTIONS": {"options": "-c synchronous_commit=off"}}  # noqa: F405
LANGUAGE_CODE = "en"
WHITENOISE_AUTOREFRESH = True  # or each new client would first list all static files
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
