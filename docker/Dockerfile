# Build from the project's root: docker build --file docker/Dockerfile --tag hailsite .
# The base is any image of Debian 12. Its pg_dump is version 15, and must be no older than the server in compose.yaml.
ARG BASE=debian:bookworm-slim
FROM $BASE
# No cluster and no private key are made here, since every copy of the image would share them.
RUN mkdir -p /etc/postgresql-common/createcluster.d \
 && echo 'create_main_cluster = false' > /etc/postgresql-common/createcluster.d/hailsite.conf \
 && apt-get update \
 && DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends \
    ca-certificates fonts-wqy-microhei postgresql postgresql-postgis python3-venv redis-server tini \
 && apt-get clean \
 && rm -rf /var/lib/apt/lists/* /etc/ssl/private/ssl-cert-snakeoil.key \
 && useradd --create-home --uid 1000 hailsite \
 && install --directory --owner hailsite --group hailsite /data /data/files /data/backups \
 && python3 -m venv /opt/hailsite

# For a mirror of the Python packages. The image keeps neither in its environment.
ARG PIP_INDEX_URL PIP_CERT
# The dependencies have a layer of their own, so that a change in the code does not fetch them again.
COPY pyproject.toml requirements.lock /source/
RUN cd /source \
 && python3 -c 'import tomllib; p = tomllib.load(open("pyproject.toml", "rb"))["project"]; \
extras = p["optional-dependencies"]; print(*p["dependencies"], *extras["boundaries"], *extras["places"], sep="\n")' > wanted \
 && /opt/hailsite/bin/pip install --no-cache-dir --constraint requirements.lock --requirement wanted

COPY . /source
ENV PATH=/opt/hailsite/bin:/usr/sbin:/usr/bin:/sbin:/bin LANG=C.UTF-8 HAILSITE_DATA_DIR=/data NUMBA_CACHE_DIR=/home/hailsite/numba
# The radar code is compiled now, so that containers start quickly. Numba compiles again if a file's time changes, and a
# saved image keeps only whole seconds.
RUN pip install --no-cache-dir --no-deps /source \
 && rm -r /source \
 && find /opt/hailsite/lib/*/site-packages/radar -name '*.py' -exec touch --date="@$(date +%s)" {} + \
 && python -m compileall -q /opt/hailsite/lib/*/site-packages/radar \
 && HAILSITE_SECRET_KEY=unused setpriv --reuid hailsite --regid hailsite --clear-groups --no-new-privs \
    env HOME=/home/hailsite django-admin shell --settings hailsite.settings --verbosity 0 \
    --command "from products.storms.volumes.warm_up import warm_up; warm_up()"
USER hailsite
VOLUME /data
EXPOSE 8000
ENTRYPOINT ["tini", "-s", "--", "hailsite"]
CMD ["up", "--host", "0.0.0.0"]
