from django.urls import path, re_path

from products.cases import views
from products.cases.api import CaseViewSet
from products.cases.reruns import pages
from products.common.web.api import routes

_CASE = r"^cases/(?P<pk>[0-9]{1,18})/"
_RERUN = _CASE + r"reruns/(?P<number>[0-9]{1,18})/"

urlpatterns = [
    path("cases/", views.case_list, name="cases"),
    path("cases/new/", views.edit, name="case-new"),
    path("cases/import/", views.upload, name="case-import"),
    re_path(_CASE + "$", views.case_page, name="case"),
    re_path(_CASE + "edit/$", views.edit, name="case-edit"),
    re_path(_CASE + "export/$", views.download, name="case-export"),
    re_path(_CASE + "(?P<action>keep|dismiss)/$", views.decide, name="case-decide"),
    re_path(_CASE + "reruns/new/$", pages.start, name="rerun-new"),
    re_path(_RERUN + "$", pages.compare, name="rerun"),
    re_path(_RERUN + "delete/$", pages.delete, name="rerun-delete"),
    *routes({"cases": CaseViewSet}),
]
