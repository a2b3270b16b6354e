"""`emucbench instance`: look at instances, and make them."""

from importlib import import_module

import click

_COMMANDS = {
    "show": "Summarise an instance and draw its map.",
    "generate": "Make a seeded instance of any size.",
    "build": "Make an instance from your own places and solar data.",
    "export": "Write an instance as netCDF or JSON.",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = import_module(f"{__name__}_{cmd_name}").command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(_COMMANDS.items()))


@click.group("instance", cls=_Commands)
def command() -> None:
    """Show, generate, build or export an instance."""
