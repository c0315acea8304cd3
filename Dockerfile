# Node is here only so that the build can bundle GraphiQL.
FROM python:3.13-slim AS build
RUN apt-get update && apt-get install --yes --no-install-recommends npm
COPY . /source
RUN python -m venv /opt/tenantry && /opt/tenantry/bin/pip install --no-cache-dir "/source[tracing]"

FROM python:3.13-slim
RUN useradd --uid 10001 --user-group --create-home tenantry \
    && install --directory --owner tenantry --group tenantry --mode 700 /data
COPY --from=build /opt/tenantry /opt/tenantry
ENV PATH=/opt/tenantry/bin:$PATH TENANTRY_DATA_DIR=/data
USER 10001:10001
VOLUME /data
EXPOSE 8000
HEALTHCHECK --start-period=60s \
    CMD ["python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/readyz')"]
ENTRYPOINT ["tenantry"]
CMD ["serve", "--host", "0.0.0.0"]
