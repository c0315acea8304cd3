"""Invites the addresses in a file, and hears by webhook as each person joins.

The OAuth client's id and secret come from PARTNER_CLIENT_ID and PARTNER_CLIENT_SECRET.
"""

import argparse
import os
import sys
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any

import httpx
from standardwebhooks.webhooks import Webhook, WebhookVerificationError

MAX_BULK_ROWS = 1_000
MAX_DELIVERY_BYTES = 1024 * 1024


class Tenantry:
    def __init__(self, http: httpx.Client, client_id: str, secret: str) -> None:
        self._http = http
        self._credentials = client_id, secret
        self._token, self._renew_at = "", 0.0

    def mutate(self, name: str, select: str, **given: object) -> Any:
        input_type = f"{name[0].upper()}{name[1:]}Input"
        fields = f"{select} userErrors {{ message }}"
        query = f"mutation($input: {input_type}!) {{ {name}(input: $input) {{ {fields} }} }}"
        answer = self._http.post(
            "/graphql",
            json={"query": query, "variables": {"input": given}},
            headers={"Authorization": f"Bearer {self._fresh_token()}"},
        ).json()
        for error in answer.get("errors") or answer["data"][name]["userErrors"]:
            sys.exit(f"{name}: {error['message']}")
        return answer["data"][name]

    def _fresh_token(self) -> str:
        if time.time() >= self._renew_at:
            form = {"grant_type": "client_credentials"}
            answer = self._http.post("/oauth/token", data=form, auth=self._credentials).json()
            if "error" in answer:
                sys.exit(f"{answer['error']}: {answer['error_description']}")
            self._token = answer["access_token"]
            self._renew_at = time.time() + answer["expires_in"] - 30
        return self._token


class Inbox(ThreadingHTTPServer):
    verifier: Webhook
    joined: SimpleQueue[str]


class Delivery(BaseHTTPRequestHandler):
    server: Inbox

    def do_POST(self) -> None:
        try:
            length = max(0, min(int(self.headers["Content-Length"] or 0), MAX_DELIVERY_BYTES))
            event = self.server.verifier.verify(self.rfile.read(length), dict(self.headers))
        except (ValueError, WebhookVerificationError):
            self.send_error(401)
            return
        self.send_response(204)
        self.end_headers()
        self.server.joined.put(event["data"]["changes"]["email"]["new"])

    def log_message(self, format: str, *args: Any) -> None:
        """Requests are not logged."""


def invite(tenantry: Tenantry, emails: list[str]) -> set[str]:
    """Returns the addresses that were invited, as Tenantry spells them."""
    invited = set()
    for start in range(0, len(emails), MAX_BULK_ROWS):
        batch = emails[start : start + MAX_BULK_ROWS]
        select = "results { invitation { email } userErrors { message } }"
        rows = [{"email": email} for email in batch]
        results = tenantry.mutate("invitationBulkCreate", select, invitations=rows)["results"]
        for email, result in zip(batch, results, strict=True):
            if result["userErrors"]:
                print(f"skipped {email}: {result['userErrors'][0]['message']}", flush=True)
            else:
                invited.add(result["invitation"]["email"])
                print(f"invited {email}", flush=True)
    return invited


def wait_for(inbox: Inbox, waiting: set[str], seconds: float) -> None:
    deadline = time.monotonic() + seconds
    while waiting:
        try:
            email = inbox.joined.get(timeout=max(0, deadline - time.monotonic()))
        except Empty:
            sys.exit(f"not joined yet: {', '.join(sorted(waiting))}")
        # A delivery can come twice, or be about someone whom others invited.
        if email in waiting:
            waiting.remove(email)
            print(f"joined {email}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("people", type=Path, help="a file with one e-mail address a line")
    parser.add_argument("--url", default="http://127.0.0.1:8000", help="Tenantry's address")
    parser.add_argument("--port", type=int, default=0, help="the loopback port to listen on")
    parser.add_argument("--webhook-url", help="a public address that leads to that port")
    parser.add_argument("--wait", type=float, default=600, help="how many seconds to listen")
    options = parser.parse_args()
    client_id, secret = os.getenv("PARTNER_CLIENT_ID"), os.getenv("PARTNER_CLIENT_SECRET")
    if not client_id or not secret:
        parser.error("set PARTNER_CLIENT_ID and PARTNER_CLIENT_SECRET")
    emails = options.people.read_text(encoding="utf-8").split()

    with (
        httpx.Client(base_url=options.url, timeout=60) as http,
        Inbox(("127.0.0.1", options.port), Delivery) as inbox,
    ):
        tenantry = Tenantry(http, client_id, secret)
        url = options.webhook_url or f"http://127.0.0.1:{inbox.server_port}/"
        made = tenantry.mutate(
            "webhookCreate", "webhook { id } secret", url=url, actions=["member.joined"]
        )
        inbox.verifier, inbox.joined = Webhook(made["secret"]), SimpleQueue()
        Thread(target=inbox.serve_forever, daemon=True).start()
        try:
            wait_for(inbox, invite(tenantry, emails), options.wait)
        finally:
            inbox.shutdown()
            tenantry.mutate("webhookDelete", "", id=made["webhook"]["id"])


if __name__ == "__main__":
    try:
        main()
    except (httpx.HTTPError, OSError) as error:
        sys.exit(f"{type(error).__name__}: {error}")
