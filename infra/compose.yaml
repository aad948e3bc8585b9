# Prefect with PostgreSQL, a Dask cluster and an S3 server. See docs/infra.md.
# Servers listen on the containers' own network. The host reaches two of them, on loopback.
name: wavetasks

x-keys: &keys
  AWS_ACCESS_KEY_ID: ${S3_ACCESS_KEY:?choose an access key}
  AWS_SECRET_ACCESS_KEY: ${S3_SECRET_KEY:?choose a secret key}

x-wavetasks: &wavetasks
  image: wavetasks:0.2.0
  pull_policy: never
  init: true
  environment:
    <<: *keys
    AWS_ENDPOINT_URL: http://s3:8333
    AWS_REGION: us-east-1
    AWS_EC2_METADATA_DISABLED: "true"
    PREFECT_API_URL: http://prefect:4200/api

services:
  postgres:
    image: postgres:16
    environment:
      POSTGRES_USER: prefect
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, prefect]
      interval: 5s
      retries: 24

  prefect:
    <<: *wavetasks
    command: [prefect, server, start, --host, 0.0.0.0]
    environment:
      PREFECT_SERVER_DATABASE_DRIVER: postgresql+asyncpg
      PREFECT_SERVER_DATABASE_HOST: postgres
      PREFECT_SERVER_DATABASE_USER: prefect
      PREFECT_SERVER_DATABASE_NAME: prefect
      PREFECT_SERVER_DATABASE_PASSWORD: ${POSTGRES_PASSWORD:?choose a password}
      # A server that is killed loses the events that it has not yet stored.
      PREFECT_SERVER_SERVICES_EVENT_PERSISTER_FLUSH_INTERVAL: "0.5"
      PREFECT_SERVER_UI_API_URL: http://127.0.0.1:4200/api
    ports: ["127.0.0.1:4200:4200"]
    depends_on:
      postgres: {condition: service_healthy}
    healthcheck:
      test: [CMD, python, -c, "import httpx; httpx.get('http://127.0.0.1:4200/api/health').raise_for_status()"]
      interval: 5s
      retries: 36

  s3:
    image: chrislusf/seaweedfs:4.48
    command:
      - server
      - -dir=/data
      - -master.telemetry=false
      - -master.volumeSizeLimitMB=1024
      - -volume.max=100
      - -s3
      - -s3.port.iceberg=0
      - -s3.port.lance=0
    environment: *keys
    ports: ["127.0.0.1:8333:8333"]
    volumes: ["s3:/data"]

  # This server makes a bucket with its first object.
  bucket:
    <<: *wavetasks
    command: [python, -c, "from wavestore.location import locate; locate('s3://waves').put('ready', b'1')"]
    depends_on: [s3]

  scheduler:
    <<: *wavetasks
    command: [dask, scheduler, --host, 0.0.0.0, --dashboard-address, "127.0.0.1:8787"]

  worker:
    <<: *wavetasks
    command: [dask, worker, "tcp://scheduler:8786", --nthreads, "1", --memory-limit, "0", --no-dashboard]
    deploy: {replicas: 2}
    depends_on: [scheduler]

  # docker compose run --rm cli run examples/storm.yaml s3://waves/storm.zarr --scheduler scheduler:8786
  cli:
    <<: *wavetasks
    profiles: [cli]
    entrypoint: [wavetasks]
    volumes: ["../examples:/home/waves/examples:ro"]
    depends_on:
      prefect: {condition: service_healthy}
      bucket: {condition: service_completed_successfully}
      worker: {condition: service_started}

volumes:
  postgres:
  s3:
