from django.contrib.auth.views import LogoutView
from django.urls import path

from products.accounts.views import LoginView, PasswordChangeView
from products.common.roles import USERS, allow, public

urlpatterns = [
    path("login/", public(LoginView.as_view()), name="login"),
    path("logout/", allow(USERS)(LogoutView.as_view()), name="logout"),
    path("password/", allow(USERS)(PasswordChangeView.as_view()), name="password_change"),
]
