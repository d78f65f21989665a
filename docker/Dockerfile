# Build from the project's root: docker build --file docker/Dockerfile --tag hailsite .
FROM python:3.11-slim-bookworm AS build
COPY . /source
RUN python -m venv /opt/hailsite \
 && /opt/hailsite/bin/pip install --no-cache-dir --constraint /source/requirements.lock "/source[boundaries,places]"

FROM python:3.11-slim-bookworm
# This release's pg_dump is version 15, and must be no older than the server in compose.yaml.
RUN apt-get update \
 && apt-get install --yes --no-install-recommends fonts-wqy-microhei gdal-bin postgresql-client \
 && rm -rf /var/lib/apt/lists/* \
 && useradd --create-home --uid 1000 hailsite \
 && install --directory --owner hailsite /data /data/files
COPY --from=build /opt/hailsite /opt/hailsite
ENV PATH=/opt/hailsite/bin:$PATH HAILSITE_DATA_DIR=/data NUMBA_CACHE_DIR=/home/hailsite/numba
USER hailsite
# Compiles the radar code now, so that containers start quickly. The key keeps a secret from being made in the image.
RUN HAILSITE_SECRET_KEY=unused django-admin shell --settings hailsite.settings --verbosity 0 \
    --command "from products.storms.volumes.warm_up import warm_up; warm_up()"
EXPOSE 8000
ENTRYPOINT ["hailsite"]
CMD ["run", "web", "--host", "0.0.0.0"]
