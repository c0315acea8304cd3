"""OpenTelemetry traces: a span for each HTTP request, with an event for each statement."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from db.connection.pool import Database
from graph.errors import SetupError


class Tracing:
    def __init__(self, url: str) -> None:
        try:
            from opentelemetry.exporter.otlp.proto.http.trace_exporter import OTLPSpanExporter
            from opentelemetry.sdk.resources import OTELResourceDetector, Resource
            from opentelemetry.sdk.trace import TracerProvider
        except ImportError:
            message = "TENANTRY_TRACING_URL needs the extra: pip install 'tenantry[tracing]'."
            raise SetupError(message) from None
        # OTEL_SERVICE_NAME wins over ours.
        named = Resource.create({"service.name": "tenantry"})
        resource = named.merge(OTELResourceDetector().detect())
        self._provider = TracerProvider(resource=resource, shutdown_on_exit=False)
        self._exporter = OTLPSpanExporter(url)

    @asynccontextmanager
    async def exporting(self, database: Database) -> AsyncIterator[None]:
        from opentelemetry.sdk.trace.export import BatchSpanProcessor
        from opentelemetry.trace import get_current_span

        def note_statement(sql: str, rows: int) -> None:
            facts: dict[str, str | int] = {"db.query.text": sql, "db.response.returned_rows": rows}
            get_current_span().add_event("statement", facts)

        self._provider.add_span_processor(BatchSpanProcessor(self._exporter))
        database.observers.append(note_statement)
        try:
            yield
        finally:
            await asyncio.to_thread(self._provider.shutdown)

    def around(self, app: ASGIApp) -> ASGIApp:
        from opentelemetry.context import Context
        from opentelemetry.propagate import extract
        from opentelemetry.trace import SpanKind, StatusCode

        tracer = self._provider.get_tracer("tenantry")

        async def traced(scope: Scope, receive: Receive, send: Send) -> None:
            if scope["type"] != "http":
                await app(scope, receive, send)
                return
            parent = extract(Headers(scope=scope), Context())
            # An exception's text may quote a secret, and is in the log under the request's id.
            with tracer.start_as_current_span(
                scope["method"],
                parent,
                SpanKind.SERVER,
                record_exception=False,
                set_status_on_exception=False,
            ) as span:
                await app(scope, receive, send)
                span.set_attributes(
                    {
                        "http.request.method": scope["method"],
                        "http.response.status_code": scope["status"],
                        "url.path": scope["path"][:200],
                        "tenantry.request_id": scope["request_id"],
                    }
                )
                if operation := scope.get("operation"):
                    kind = operation.kind.value
                    span.update_name(f"{kind} {','.join(sorted(operation.root_fields))}")
                    span.set_attribute("graphql.operation.type", kind)
                    if name := operation.document.operation.name:
                        span.set_attribute("graphql.operation.name", name.value[:200])
                if scope["status"] >= 500:
                    span.set_status(StatusCode.ERROR)

        return traced
