# Set POSTGRES_PASSWORD first, to letters and digits: it becomes part of a URL.
services:
  tenantry:
    build: .
    command: ["serve", "--host", "0.0.0.0", "--workers", "2"]
    environment:
      TENANTRY_DATABASE_URL: postgresql://tenantry:${POSTGRES_PASSWORD:?set it}@postgres/tenantry
      TENANTRY_PUBLIC_URL: ${TENANTRY_PUBLIC_URL:-http://localhost:8000}
    ports: ["127.0.0.1:8000:8000"]
    volumes: ["data:/data"]
    depends_on:
      postgres: { condition: service_healthy }
    init: true
    restart: unless-stopped
    stop_grace_period: 60s

  postgres:
    image: postgres:18
    environment:
      POSTGRES_USER: tenantry
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it}
    volumes: ["postgres:/var/lib/postgresql"]
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "tenantry"]
      interval: 2s
      retries: 30
    restart: unless-stopped

volumes:
  data:
  postgres:
