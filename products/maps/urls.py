from django.urls import path, re_path

from products.maps import images

_TILE = r"(?P<z>[0-9]{1,2})/(?P<x>[0-9]{1,7})/(?P<y>[0-9]{1,7})"

urlpatterns = [
    re_path(rf"^map/tiles/{_TILE}(?P<double>@2x)?\.png$", images.tile),
    path("map/swath.png", images.swath),
]
