"""The `tenantry` command. Each module of `graph.commands` lists its `commands`."""

import click

from db.modules import modules_of
from graph.commands.common import Commands


def build_cli() -> click.Group:
    cli = Commands(
        "tenantry", help="A GraphQL directory for B2B products. Settings are TENANTRY_* variables."
    )
    click.version_option(package_name="tenantry")(cli)
    for module in modules_of("graph.commands"):
        for command in getattr(module, "commands", ()):
            cli.add_command(command)
    return cli


def main() -> None:
    build_cli()(prog_name="tenantry")


if __name__ == "__main__":
    main()
