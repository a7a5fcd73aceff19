# One server, two workers, PostgreSQL and Valkey. Put a TLS proxy in front of port 8000, such as
# deploy/nginx.conf. Settings come from your shell, or from a file named .env beside this one.
#
#   export POSTGRES_PASSWORD=$(openssl rand -hex 24)   # and keep it
#   docker compose up --detach
#   docker compose run --rm server user add EMAIL --scope admin
#
# A backup is saved in the `backups` volume. Copy it out, and keep it on another machine:
#
#   docker compose run --rm server backup market.db.gz
#   docker compose cp server:/data/market.db.gz .
#
# To restore that copy into an empty database, before the server has started:
#
#   docker compose run --rm --user root --volume "$PWD:/host:ro" server restore /host/market.db.gz
name: ftr-market

x-ftr: &ftr
  build: .
  init: true
  restart: unless-stopped
  environment:
    FTR_DATABASE_URL: postgresql://ftr@postgres/ftr
    # Apart from the URL, where characters such as @ and / would need escaping.
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD}
    FTR_REDIS_URL: redis://valkey
    FTR_PUBLIC_URL: ${FTR_PUBLIC_URL:-http://localhost:8000}
    FTR_TRUSTED_PROXIES: ${FTR_TRUSTED_PROXIES:-172.29.86.1}
    FTR_WORKERS: ${FTR_WORKERS:-0}
    # A name with no value is passed on if it is set, and otherwise keeps its default.
    FTR_ACCESS_TOKEN_SECONDS:
    FTR_CORS_ORIGINS:
    FTR_JOB_LEASE_SECONDS:
    FTR_JOB_TIMEOUT_SECONDS:
    FTR_LOG_LEVEL:
    FTR_MAX_QUERY_COST:
    FTR_MAX_REQUEST_BYTES:
    FTR_REQUESTS_PER_MINUTE:
    FTR_SUBSCRIPTIONS_PER_CALLER:
  depends_on:
    postgres: { condition: service_healthy }
    valkey: { condition: service_started }

services:
  server:
    <<: *ftr
    command: serve
    ports: ["127.0.0.1:8000:8000"]
    volumes: ["backups:/data"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/readyz')"]
      interval: 10s
      start_period: 30s

  worker:
    <<: *ftr
    command: worker
    deploy: { replicas: 2 }

  postgres:
    image: postgres:16
    restart: unless-stopped
    environment:
      POSTGRES_USER: ftr
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, ftr]
      interval: 2s
      retries: 30

  # It holds nothing that matters, so it has no volume.
  valkey:
    image: valkey/valkey:8
    restart: unless-stopped
    command: [valkey-server, --save, ""]

# A proxy on the host reaches the server from this gateway, so that is the address to trust.
networks:
  default:
    ipam:
      config: [{ subnet: 172.29.86.0/24, gateway: 172.29.86.1 }]

volumes:
  backups:
  database:
