# One container:           docker compose up -d
# With Redis and workers:  REDIS_URL=redis://redis:6379/0 docker compose --profile redis up -d

x-fracepi: &fracepi
  build: .
  restart: unless-stopped
  init: true
  read_only: true
  tmpfs: ["/tmp:size=1g"] # in memory; uploads and results may take half of it
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  # Your own lessons: uncomment this, and set FRACEPI_LESSON_DIR=/lessons.
  # volumes: ["./my-lessons:/lessons:ro"]
  environment:
    REDIS_URL: ${REDIS_URL:-}
    FRACEPI_PASSWORD: ${FRACEPI_PASSWORD:-}
    FRACEPI_PREFIX: ${FRACEPI_PREFIX:-}
    FRACEPI_WORKERS: ${FRACEPI_WORKERS:-}
    FRACEPI_JOBS: ${FRACEPI_JOBS:-}
    FRACEPI_QUEUE: ${FRACEPI_QUEUE:-}
    FRACEPI_JOB_SECONDS: ${FRACEPI_JOB_SECONDS:-}
    FRACEPI_UPLOAD_SECONDS: ${FRACEPI_UPLOAD_SECONDS:-}
    FRACEPI_LESSON_DIR: ${FRACEPI_LESSON_DIR:-}
    FRACEPI_FRAME_ANCESTORS: ${FRACEPI_FRAME_ANCESTORS:-}
    FRACEPI_ACCESS_LOG: ${FRACEPI_ACCESS_LOG:-}

services:
  app:
    <<: *fracepi
    ports: ["${PORT:-8050}:8050"]

  worker:
    <<: *fracepi
    profiles: [redis]
    command: [python, app.py, worker]
    healthcheck: { disable: true }
    depends_on: [redis]

  redis:
    image: redis:7-alpine
    profiles: [redis]
    restart: unless-stopped
    user: redis
    read_only: true
    # Nothing here outlives a lesson. When it is full, the least used entries go.
    command: [redis-server, --save, "", --maxmemory, 1gb, --maxmemory-policy, volatile-lru]
