# One server, two workers, PostgreSQL and Valkey. Put a TLS proxy in front of port 8000.
#
#   export POSTGRES_PASSWORD=$(openssl rand -hex 24)   # and keep it
#   docker compose up --detach
#   docker compose run --rm server user add EMAIL --scope admin
name: ftr-market

x-ftr: &ftr
  build: .
  init: true
  restart: unless-stopped
  environment:
    FTR_DATABASE_URL: postgresql://ftr:${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD}@postgres/ftr
    FTR_REDIS_URL: redis://valkey
    FTR_PUBLIC_URL: ${FTR_PUBLIC_URL:-http://localhost:8000}
    FTR_TRUSTED_PROXIES: ${FTR_TRUSTED_PROXIES:-172.29.86.1}
    FTR_WORKERS: 0
  depends_on:
    postgres: { condition: service_healthy }
    valkey: { condition: service_started }

services:
  server:
    <<: *ftr
    command: serve
    ports: ["127.0.0.1:8000:8000"]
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
  database:
