# docker build -t ballast . && docker run -p 127.0.0.1:8050:8050 -v ballast:/data ballast
FROM python:3.11-slim

ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1 PYTHONUNBUFFERED=1 BALLAST_HOME=/data

# The requirements come first, so that a change of code reuses their layer.
COPY requirements.txt /source/
RUN pip install -r /source/requirements.txt
COPY . /source
RUN pip install --no-deps /source \
    && useradd --create-home --uid 1000 ballast \
    && install -d -o ballast -g ballast -m 0700 /data

USER 1000
WORKDIR /data
VOLUME /data
EXPOSE 8050

# Docker's usual SIGTERM has no default effect on process 1; Ctrl-C's signal stops the server.
STOPSIGNAL SIGINT
HEALTHCHECK --interval=30s --timeout=10s --start-period=30s \
    CMD ["python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8050/health', timeout=5)"]

ENTRYPOINT ["ballast"]
CMD ["--host", "0.0.0.0", "--port", "8050"]
