from django.urls import path

from products.notices import views

urlpatterns = [path("warnings/<int:pk>/calls/", views.calls, name="calls")]
