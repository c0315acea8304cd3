"""The `tenantry` command."""

import click

from graph.commands import basics, imports, keys, serve, upkeep
from graph.commands.common import Commands

COMMANDS = (*basics.commands, *imports.commands, *keys.commands, *serve.commands, *upkeep.commands)


def build_cli() -> click.Group:
    cli = Commands(
        "tenantry", help="A GraphQL directory for B2B products. Settings are TENANTRY_* variables."
    )
    click.version_option(package_name="tenantry")(cli)
    for command in COMMANDS:
        cli.add_command(command)
    return cli


def main() -> None:
    build_cli()(prog_name="tenantry")


if __name__ == "__main__":
    main()
