from django.urls import path

from products.common.web.api import routes
from products.ingest import api, views

urlpatterns = [path("upload/", views.upload, name="upload"), *routes({"volumes": api.VolumeViewSet})]
