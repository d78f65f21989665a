# Put DATABASE_PASSWORD and HAILSITE_SECRET_KEY in docker/.env, then: docker compose --file docker/compose.yaml up --detach
name: hailsite

x-part: &part
  image: hailsite
  pull_policy: never
  restart: unless-stopped
  env_file: .env # any other setting of docs/operating.md
  environment:
    DATABASE_URL: postgres://hailsite@postgis:5432/hailsite
    PGPASSWORD: ${DATABASE_PASSWORD:?put it in docker/.env}
    REDIS_URL: redis://redis:6379/0
    HAILSITE_SECRET_KEY: ${HAILSITE_SECRET_KEY:?put it in docker/.env}
  volumes:
    - files:/data/files
    - backups:/data/backups
  depends_on:
    postgis: { condition: service_healthy }
    redis: { condition: service_healthy }

services:
  postgis:
    image: postgis/postgis:15-3.5
    restart: unless-stopped
    command: [postgres, --shared_buffers=256MB, --work_mem=32MB, --max_connections=200, --random_page_cost=1.1, --jit=off, --default_toast_compression=lz4]
    shm_size: 512m
    environment:
      POSTGRES_USER: hailsite
      POSTGRES_PASSWORD: ${DATABASE_PASSWORD:?put it in docker/.env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, which is closed while the image creates the database.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=hailsite]
      interval: 3s
      retries: 40

  redis:
    image: redis:7-alpine
    restart: unless-stopped
    command: [redis-server, --save, ""] # it carries only ids
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 3s

  web:
    <<: *part
    build: { context: .., dockerfile: docker/Dockerfile }
    command: [run, web, --host, 0.0.0.0]
    ports:
      - ${HAILSITE_LISTEN:-127.0.0.1:8000}:8000
    healthcheck:
      test: [CMD, python, -c, "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/healthz')"]
      start_period: 3m

  worker:
    <<: *part
    command: [run, worker, --workers, "1"]
    deploy: { replicas: 2 }

  chores:
    <<: *part
    command: [run, chores] # it also starts the process for slow tasks

  delivery:
    <<: *part
    command: [run, delivery]

  scheduler:
    <<: *part
    command: [run, scheduler]

volumes:
  database:
  files:
  backups:
