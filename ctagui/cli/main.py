"""The entry point: picks the command, and turns every ending into a message and an exit code."""

import re
import sys
import traceback
from collections.abc import Sequence
from pathlib import Path

from ctagui.cli.arguments import parse
from ctagui.cli.exits import Exit
from ctagui.cli.terminal import choose_encodings, remark, show_error
from ctagui.errors import CtaError, InputError, SolverError


def main(argv: Sequence[str] | None = None) -> int:
    if argv is None:
        choose_encodings()
    try:
        return int(_run(list(sys.argv[1:] if argv is None else argv)))
    except SystemExit as ending:
        return int(ending.code or 0)
    except KeyboardInterrupt:
        remark("ctagui: interrupted")
        return int(Exit.INTERRUPTED)
    except CtaError as error:
        show_error(error)
        return int(Exit.FAILURE if isinstance(error, SolverError) else Exit.BAD_INPUT)
    except MemoryError:
        show_error("there is not enough memory for this table")
        return int(Exit.BAD_INPUT)
    except Exception as error:
        if sys.flags.dev_mode:
            raise
        # Python's own exit code would be 1, which here means that a table was found unsafe.
        place = traceback.extract_tb(error.__traceback__)[-1]
        show_error(
            f"a fault in ctagui itself: {type(error).__name__}: {error} "
            f"({Path(place.filename).name}, line {place.lineno})"
        )
        return int(Exit.FAILURE)


def _run(argv: list[str]) -> int:
    """Run the command. Each is imported only now, since they load NumPy, Qt or a solver."""
    if argv == ["--solver-process"]:
        from ctagui.solve.process import worker

        worker.main()
        return 0
    arguments = parse(argv)
    if sys.platform == "win32" and "inputs" in arguments:
        arguments.inputs = [path for named in arguments.inputs for path in _matches(named)]
    match arguments.command:
        case "protect":
            from ctagui.cli.protect import run
        case "check":
            from ctagui.cli.check import run
        case "convert":
            from ctagui.cli.convert import run
        case _:
            from ctagui.cli.window import run
    return run(arguments)


def _matches(path: Path) -> list[Path]:
    """The files that a name with * or ? stands for, which Windows's shells leave to programs."""
    if not {"*", "?"} & set(path.name):
        return [path]
    alike = path.parent.glob(re.sub(r"\*+", "*", path.name.replace("[", "[[]")))
    # Excel keeps a hidden ~$name.xlsx beside each workbook that is open.
    if found := sorted(one for one in alike if not one.name.startswith(("~$", "."))):
        return found
    raise InputError("no file has such a name", path)
