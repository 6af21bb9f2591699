"""`ctagui [FILE]` and `ctagui --demo`."""

import os
import sys
from argparse import Namespace

from ctagui.cli.arguments import COMMANDS
from ctagui.cli.terminal import remark
from ctagui.errors import InputError
from ctagui.gui.display import display_problem


def run(arguments: Namespace) -> int:
    # With no console to read a message on, it is for the window to say that a file is missing.
    if arguments.file and not os.path.lexists(arguments.file) and sys.stderr is not None:
        commands = "" if arguments.file.suffix else f" or command ({', '.join(COMMANDS)})"
        raise InputError(f"there is no such file{commands}", arguments.file)
    if (problem := display_problem()) is None:
        from ctagui.gui.app import run_window

        return run_window(arguments.file, demo=arguments.demo)
    if not arguments.demo:
        raise InputError(
            f"no window can open: {problem}\nThe commands need none: see 'ctagui --help'."
        )
    from ctagui.cli.demo import run_demo

    remark(f"The demo runs here, since no window can open: {problem}\n")
    return run_demo()
