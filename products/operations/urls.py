from django.urls import path

from products.operations import first_day, views

urlpatterns = [
    path("healthz", views.healthz, name="healthz"),
    path("metrics", views.metrics, name="metrics"),
    path("start/", first_day.checklist, name="start"),
    path("start/boundaries/", first_day.load_boundaries, name="start-boundaries"),
    path("start/towns/", first_day.load_towns, name="start-towns"),
    path("start/address/", first_day.save_address, name="start-address"),
    path("status/", views.status, name="status"),
    path("status/release/", views.release, name="release"),
]
