from products.common.web.api import routes
from products.storms.api import CellViewSet, CoreViewSet, SpikeViewSet, StormViewSet, TrackViewSet

urlpatterns = routes(
    {"storms": StormViewSet, "cells": CellViewSet, "tracks": TrackViewSet, "cores": CoreViewSet, "spikes": SpikeViewSet}
)
