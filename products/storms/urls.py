from products.common.api import routes
from products.storms.api import CellViewSet, CoreViewSet, SpikeViewSet, TrackViewSet

urlpatterns = routes({"cells": CellViewSet, "tracks": TrackViewSet, "cores": CoreViewSet, "spikes": SpikeViewSet})
