"""django-axes has no Chinese. Naming its labels here puts them in our catalog, where it finds them."""

from django.utils.translation import gettext_noop

gettext_noop("access attempt")
gettext_noop("access attempts")
gettext_noop("access failure")
gettext_noop("access failures")
gettext_noop("access log")
gettext_noop("access logs")
gettext_noop("Access lock out")
gettext_noop("Attempt Time")
gettext_noop("Failed Logins")
gettext_noop("IP Address")
gettext_noop("Logout Time")
gettext_noop("Path")
gettext_noop("User Agent")
