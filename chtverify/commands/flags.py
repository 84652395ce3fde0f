"""The command class of the command line, under which no flag is given twice and silently dropped."""

import shlex
import sys
from collections import Counter
from collections.abc import Sequence
from typing import Any

from typer.core import TyperCommand

from chtverify.commands.ending import UsageError
from problems.errors import Ambiguous, InputError


class Command(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Refuse a repeated option, unless it collects its values."""
        _, _, parameters = self.make_parser(ctx).parse_args(list(args))
        for parameter, count in Counter(parameters).items():
            flag = "/".join(parameter.opts + parameter.secondary_opts)
            message = f"{flag} is given {count} times: give it once, with commas between the items of a list"
            if count > 1 and not parameter.multiple:
                raise UsageError(message)
        return super().parse_args(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        """Complete a refusal that proposes flags with the whole command line."""
        try:
            return super().invoke(ctx)
        except Ambiguous as error:
            command = ["chtverify", *replace_flags(sys.argv[1:], error.flags)]
            raise InputError(f"{error.doubt}, as in: {shlex.join(command)}") from None


def replace_flags(args: Sequence[str], flags: Sequence[str]) -> list[str]:
    """Return `args` with `flags`, which are pairs of a flag and its value, in place of any earlier values."""
    kept = []
    remaining = iter(args)
    for arg in remaining:
        if arg in flags[::2]:
            next(remaining, None)
        elif arg.partition("=")[0] not in flags[::2]:
            kept.append(arg)
    return [*kept, *flags]
