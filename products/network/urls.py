from products.common.api import routes
from products.network.api import SiteViewSet

urlpatterns = routes({"sites": SiteViewSet})
