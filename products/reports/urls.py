from products.common.api import routes
from products.reports.api import ReportViewSet

urlpatterns = routes({"reports": ReportViewSet})
