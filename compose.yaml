# Ballast for a team. docs/deployment.md has the steps.
name: ballast

x-ballast: &ballast
  build: .
  restart: unless-stopped
  init: true
  environment:
    BALLAST_REDIS: redis://:${REDIS_PASSWORD:?Put REDIS_PASSWORD in .env}@redis:6379/0
    BALLAST_DATABASE: postgresql://ballast:${POSTGRES_PASSWORD:?Put POSTGRES_PASSWORD in .env}@postgres/ballast
    BALLAST_URL: ${BALLAST_URL:-}
    BALLAST_PROXY_HEADER: ${BALLAST_PROXY_HEADER:-}
    BALLAST_PROXY_ADDRESSES: ${BALLAST_PROXY_ADDRESSES:-}
    BALLAST_JOBS: ${BALLAST_JOBS:-}
    BALLAST_JOB_SECONDS: ${BALLAST_JOB_SECONDS:-}
  depends_on:
    redis:
      condition: service_healthy
    postgres:
      condition: service_healthy

services:
  web:
    <<: *ballast
    # On loopback, for a proxy on this computer that adds HTTPS.
    ports:
      - 127.0.0.1:8050:8050

  worker:
    <<: *ballast
    command: [worker]
    healthcheck:
      disable: true
    deploy:
      replicas: 2

  redis:
    image: redis:7-alpine
    restart: unless-stopped
    # It holds nothing that cannot be made again.
    command: [--requirepass, "${REDIS_PASSWORD}", --save, "", --maxmemory, 1gb, --maxmemory-policy, volatile-lru]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD}
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 5s

  postgres:
    image: postgres:17-alpine
    restart: unless-stopped
    environment:
      POSTGRES_USER: ballast
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    volumes:
      - studies:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, ballast]
      interval: 5s

volumes:
  studies:
