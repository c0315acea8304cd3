"""The commands that look after signing keys and outside logins."""

from pathlib import Path

import click

from graph.actions.accounts.trusted_issuer import unlink_user
from graph.actions.platform.signing_keys import rotate_signing_key
from graph.commands.common import data_dir_option, run_command
from graph.settings import load_settings


@click.group()
def keys() -> None:
    """Manage the keys that sign access tokens."""


@keys.command()
@data_dir_option
def rotate(data_dir: Path | None) -> None:
    """Sign with a new key. Tokens that were issued before work until they run out."""
    key_id = run_command(load_settings(data_dir=data_dir), rotate_signing_key)
    click.echo(f"Tokens are now signed with the key {key_id}.")


@click.command()
@click.argument("email")
@data_dir_option
def unlink(email: str, data_dir: Path | None) -> None:
    """Part the user EMAIL from their subject at the trusted issuer, and end their sessions."""
    run_command(load_settings(data_dir=data_dir), lambda services: unlink_user(services, email))
    click.echo(f"{email.strip()} is no longer linked.")


commands = [keys, unlink]
