from django.contrib import messages
from django.contrib.auth import views
from django.contrib.auth.forms import PasswordChangeForm
from django.http import HttpResponse
from django.utils.translation import gettext as _

from products.common.roles import READERS, role_of


def _home(request: object) -> str:
    return "/" if role_of(request) in READERS else "/upload/"


class LoginView(views.LoginView):
    def get_success_url(self) -> str:
        wanted = self.get_redirect_url()
        return _home(self.request) if wanted in ("", "/") else wanted


class PasswordChangeView(views.PasswordChangeView):
    template_name = "registration/change_password.html"

    def get_success_url(self) -> str:
        return self.request.path

    def form_valid(self, form: PasswordChangeForm) -> HttpResponse:
        messages.success(self.request, _("Your password is changed."))
        return super().form_valid(form)
