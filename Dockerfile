ARG BASE=python:3.11-slim
FROM ${BASE}

# Code for a generic CPU, so that what is compiled here is valid wherever the image runs.
ENV PATH=/opt/venv/bin:$PATH PYTHONUNBUFFERED=1 NUMBA_CPU_NAME=generic NUMBA_CACHE_DIR=/opt/compiled \
    FRACEPI_STATE_DIR=/tmp/fracepi
WORKDIR /app
COPY requirements.txt .
RUN python3 -m venv /opt/venv && pip install --no-cache-dir -r requirements.txt \
    && useradd --uid 10001 fracepi
COPY . .
RUN python -m compileall -q . && python -c "import service.jobs.preload" && chmod -R a+rX /app /opt/compiled

# This user can write nothing but /tmp.
USER 10001
EXPOSE 8050
HEALTHCHECK --interval=15s --timeout=5s --start-period=30s \
    CMD ["python", "-c", "import os, urllib.request as web; web.build_opener(web.ProxyHandler({})).open('http://127.0.0.1:%s/healthz' % (os.environ.get('PORT') or 8050))"]
CMD ["gunicorn"]
