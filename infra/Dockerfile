# From the root of the repository: docker build -f infra/Dockerfile -t wavetasks:0.2.0 .
# FINUFFT's wheel embeds FFTW, which is under the GPL. Mind that if you distribute the image.
FROM python:3.11-slim

ENV DO_NOT_TRACK=1 \
    PREFECT_SERVER_ANALYTICS_ENABLED=false \
    PREFECT_HOME=/tmp/prefect \
    PREFECT_SERVER_UI_STATIC_DIRECTORY=/tmp/prefect-ui \
    MPLCONFIGDIR=/tmp/matplotlib \
    NUMBA_CACHE_DIR=/tmp/numba

COPY . /source
# dask-kubernetes starts pods with `dask-scheduler` and `dask-worker`, which Dask no longer installs.
RUN pip install --no-cache-dir --constraint /source/constraints.txt "/source[aws]" \
    && for part in scheduler worker; do \
         printf '#!/bin/sh\nexec dask %s "$@"\n' "$part" > "/usr/local/bin/dask-$part"; \
         chmod 755 "/usr/local/bin/dask-$part"; \
       done \
    && useradd --create-home --uid 1000 waves

USER 1000
WORKDIR /home/waves
CMD ["wavetasks", "--help"]
