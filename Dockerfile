ARG BASE=python:3.11-slim
FROM ${BASE}

# Code for a generic CPU, so that what is compiled here is valid wherever the image runs.
ENV PATH=/opt/venv/bin:$PATH PYTHONUNBUFFERED=1 NUMBA_CPU_NAME=generic NUMBA_CACHE_DIR=/var/cache/fracepi
WORKDIR /app
COPY requirements.txt .
RUN python3 -m venv /opt/venv && pip install --no-cache-dir -r requirements.txt \
    && useradd --uid 10001 fracepi && install -d -o fracepi /var/cache/fracepi
COPY . .
USER fracepi
RUN python app.py analyse > /dev/null

EXPOSE 8050
HEALTHCHECK CMD ["python", "-c", "from urllib.request import urlopen; urlopen('http://127.0.0.1:8050/healthz')"]
CMD ["python", "app.py", "--host", "0.0.0.0", "--no-browser"]
