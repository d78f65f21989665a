"""The web application."""

from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver

from hailsite.loading import for_good

with for_good():
    application = get_wsgi_application()
    # Import every view now, so that the first request after a start is as quick as the rest.
    get_resolver().reverse_dict  # noqa: B018
