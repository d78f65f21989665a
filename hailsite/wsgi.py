"""The web application."""

import gc

from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver

import hailsite.celery  # noqa: F401  (names the settings, and lets views queue tasks)

application = get_wsgi_application()
# Import every view now, so that the first request after a start is as quick as the rest.
get_resolver().reverse_dict  # noqa: B018
gc.freeze()  # or a full collection would walk all of that in the middle of a request
