from products.cases.api import CaseViewSet
from products.common.api import routes

urlpatterns = routes({"cases": CaseViewSet})
