"""Lists a command's many flags in groups, and refuses a second file where one is read."""

from typing import Any

from typer.core import TyperArgument, TyperCommand

from adapters.options.declaration import OTHER_OPTIONS
from crawler.settings import DECLARED

_ARGUMENTS = "Arguments"
_HEADINGS = {
    **{name: each.help_group for name, each in DECLARED.items() if each.help_group != OTHER_OPTIONS},
    "lift": "Earlier runs",
}
"""The heading for each option that has one, in the order in which they are shown."""

_SINGLE_FILES = [
    *(each.flag for each in DECLARED.values() if each.names_files and not each.is_list),
    "--config",
]


def _heading(parameter: Any) -> str:
    if isinstance(parameter, TyperArgument):
        return _ARGUMENTS
    return _HEADINGS.get(parameter.name, OTHER_OPTIONS)


class GroupedCommand(TyperCommand):
    """A command that takes many settings."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        flags = [argument.partition("=")[0] for argument in args]
        for flag in _SINGLE_FILES:
            if flags.count(flag) > 1:
                ctx.fail(f"{flag} takes one file, and all but the last would be ignored. Give it once.")
        return super().parse_args(ctx, args)

    def format_options(self, ctx: Any, formatter: Any) -> None:
        headings = (_ARGUMENTS, *_HEADINGS.values(), OTHER_OPTIONS)
        sections: dict[str, list[Any]] = {heading: [] for heading in headings}
        for parameter in self.get_params(ctx):
            row = parameter.get_help_record(ctx)
            if row:
                sections[_heading(parameter)].append(row)

        for heading, rows in sections.items():
            if rows:
                with formatter.section(heading):
                    formatter.write_dl(rows)
