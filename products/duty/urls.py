from django.urls import path

from products.duty import views

urlpatterns = [
    path("duty/", views.desk, name="duty"),
    # What is under duty/page/ serves the pages' own scripts, and changes with them.
    path("duty/page/board/", views.board),
    path("duty/page/alarms/", views.alarms),
    path("duty/page/area.png", views.area_picture, name="duty-picture"),
]
