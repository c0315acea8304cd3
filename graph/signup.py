"""Signup settings, which a tenant takes from its product and the server field by field."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from graph.enums import SignupPolicy
from graph.settings import Settings
from graph.text import email_key


class SignupSettings(NamedTuple):
    """Stored as a JSON object with these keys. None means: not set at this tier."""

    policy: str | None = None
    default_org_code: str | None = None
    default_level: int | None = None
    redirect: str | None = None
    allowed_domains: Sequence[str] | None = None

    @property
    def is_open(self) -> bool:
        return self.policy in (SignupPolicy.AUTO, SignupPolicy.APPROVAL)

    def admits(self, email: str) -> bool:
        """Whether a parsed address may sign up.

        An allowed domain does not include its subdomains.
        """
        mailbox = email.rpartition("@")[0]
        allowed = {email_key(f"{mailbox}@{domain}") for domain in self.allowed_domains or ()}
        # Some relays would pass such an address on to another domain.
        if allowed and ("%" in mailbox or "!" in mailbox):
            return False
        return self.is_open and (not allowed or email in allowed)


def effective_signup(
    settings: Settings, product: Mapping[str, Any], tenant: Mapping[str, Any]
) -> SignupSettings:
    server = SignupSettings(
        settings.signup_policy,
        settings.signup_default_org_code,
        settings.signup_default_level,
        settings.signup_redirect,
        settings.signup_allowed_domains,
    )
    layers = [*product.items(), *tenant.items()]
    return server._replace(**{name: value for name, value in layers if value is not None})
