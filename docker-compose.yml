# export PLANECODE_API_KEY=$(openssl rand -hex 32) REDIS_PASSWORD=$(openssl rand -hex 32)
# docker compose up --build
#
# The password becomes part of a URL, so keep to letters and digits.
#
# Port 8000 is published on EVERY interface of the host, without TLS, and Docker's rules come before those of a
# firewall such as ufw. Behind a proxy on the host, set PUBLISH_ON=127.0.0.1:8000, and set FORWARDED_ALLOW_IPS to the
# address that the proxy's requests come from. That is the gateway of Compose's network: see `client` in the log.
x-planecode: &planecode
  build: .
  init: true
  read_only: true
  restart: unless-stopped
  stop_grace_period: 35s  # above the time that running requests are given
  volumes:
    - kernels:/var/cache/planecode
    - /tmp  # streams spool here, so it is on a disk and not in memory
  depends_on:
    redis:
      condition: service_healthy

services:
  api:
    <<: *planecode
    command: [planecode, serve, --no-worker]
    environment:
      PLANECODE_API_KEY: ${PLANECODE_API_KEY:?set it to the key that clients must send}
      PLANECODE_REDIS_URL: &redis-url redis://:${REDIS_PASSWORD:?set it to letters and digits}@redis:6379/0
      FORWARDED_ALLOW_IPS: ${FORWARDED_ALLOW_IPS:-}
    ports:
      - "${PUBLISH_ON:-8000}:8000"

  worker:
    <<: *planecode
    command: [planecode, worker]
    environment:
      PLANECODE_REDIS_URL: *redis-url
    healthcheck:
      disable: true  # the image's check asks the API, which this container does not run

  redis:
    image: redis:7.4-alpine
    restart: unless-stopped
    command:
      - redis-server
      - --port
      - "6379"
      - --dir
      - /data
      - --appendonly
      - "yes"
      - --appendfsync
      - always
      - --requirepass
      - ${REDIS_PASSWORD:?set it to letters and digits}
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set it to letters and digits}
    volumes:
      - redis:/data
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 5s
      start_period: 1m

volumes:
  kernels:
  redis:
