"""Builds the command line that repeats a project's run, from the options' declarations."""

import os
import re
import shlex
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ctagui.errors import InputError
from ctagui.formats.options import ReadOptions
from ctagui.formats.registry import PROJECT
from ctagui.formats.release import read_release
from ctagui.formats.release_options import ReleaseOptions
from ctagui.options import options_of
from ctagui.project.job import Job
from ctagui.project.margins import key_of
from ctagui.project.project import Project
from ctagui.project.table_options import RECOMPUTED_TOTALS, with_options
from ctagui.table.policy import TOTALS
from ctagui.table.sensitivity.facts import PREVIOUS_DIRECTION
from ctagui.table.table import CELL_ARRAYS, Table

_Reading = tuple[list[Path], ReadOptions, ReleaseOptions]


def command_from_project(project: Project, saved: Path) -> list[str]:
    """Return the words of the command that protects the project as it is saved in that file."""
    return ["ctagui", "protect", str(saved), "-o", _output(project, saved)]


def command_from_sources(project: Project) -> list[str] | None:
    """Return the words of a command that protects the source files, or None if there is none.

    The files are read again to be sure that they give these very tables, so this may be slow.
    """
    for inputs, reading, release in _readings(project):
        with suppress(InputError):
            read = read_release(inputs, reading, release)
            first, wanted = read.jobs[0], project.jobs[0]
            policy, totals = _changed(wanted.table.policy, first.table.policy), _totals(wanted)
            if _are_same(_with_policy(read, policy, totals), project):
                return [
                    *("ctagui", "protect", *map(str, inputs), "-o", _output(project, inputs[0])),
                    *_arguments(reading, ReadOptions()),
                    *_arguments(release, ReleaseOptions()),
                    *_arguments(wanted.table.policy, first.table.policy),
                    *(_argument(TOTALS.flag, totals) if totals else ()),
                    *_arguments(wanted.settings, first.settings),
                ]
    return None


def shell_line(words: Sequence[str], *, windows: bool = os.name == "nt") -> str:
    """Return the words as one line, quoted for a POSIX shell or for Windows's Command Prompt."""
    return " ".join(map(_windows_word, words)) if windows else shlex.join(words)


def _windows_word(word: str) -> str:
    if re.fullmatch(r"[\w./:\\=+-]+", word):
        return word
    # %NAME% is replaced even between quotes, and a percent sign can be escaped only outside them.
    pieces = word.split("%") if word.count("%") > 1 else [word]
    # Backslashes before a quote count half. A quote is doubled, since \" would mislead the shell.
    doubled = (re.sub(r'(\\*)("|$)', r"\1\1\2\2", piece) for piece in pieces)
    return "^%".join(f'"{piece}"' for piece in doubled)


def _readings(project: Project) -> Iterator[_Reading]:
    """Yield the ways in which the source files might give the tables, the most explicit first."""
    jobs = project.jobs
    files = [[p for p in job.sources if p.suffix.lower() not in PROJECT.suffixes] for job in jobs]
    if project.published or not all(files):
        return
    inputs = list(dict.fromkeys(own[0] for own in files))
    each = [replace(ReadOptions.from_json(job.reading), rules=job.rules) for job in jobs]
    release = ReleaseOptions(
        same={name: alias for job in jobs for name, alias in job.aliases.items()},
        separately=all(job.separately for job in jobs),
    )
    hierarchies = {name: source for one in each for name, source in one.hierarchies.items()}
    first = replace(each[0], hierarchies=hierarchies)
    if len(inputs) == len(jobs):
        shared = {
            name: value
            for name, value in vars(first).items()
            if name == "hierarchies" or all(getattr(one, name) == value for one in each)
        }
        yield inputs, ReadOptions(**shared), release
    elif not inputs[1:]:
        yield inputs, first, replace(release, also=tuple(",".join(one.dims) for one in each[1:]))
    yield inputs, ReadOptions(rules=first.rules), release
    yield inputs, ReadOptions(), release


def _totals(job: Job) -> str | None:
    if job.table.policy.absorb:
        return "absorb"
    return "recompute" if job.reading.get(RECOMPUTED_TOTALS) else None


def _with_policy(project: Project, policy: Mapping[str, Any], totals: str | None) -> Project:
    given = {"weights" if name == "weighting" else name: value for name, value in policy.items()}
    return project.with_each_job(lambda job: with_options(job, **given, totals=totals)).linked()


def _changed(group: Any, usual: Any) -> dict[str, Any]:
    values = {name: getattr(group, name) for name in options_of(group)}
    return {name: value for name, value in values.items() if value != getattr(usual, name)}


def _arguments(group: Any, usual: Any) -> Iterator[str]:
    """Yield the flags and values of the options that differ from the `usual` ones."""
    for name, value in _changed(group, usual).items():
        about = options_of(group)[name]
        if value is True:
            yield f"--{about.flag}"
            continue
        if isinstance(value, Mapping):
            value = tuple(f"{key}={source}" for key, source in value.items())
        elif isinstance(value, tuple) and "," in about.metavar:
            if any("," in item for item in value):
                raise InputError("a name with a comma cannot be listed", see=about.flag)
            value = ",".join(value)
        for item in value if isinstance(value, tuple) else (value,):
            yield from _argument(about.flag, item)


def _argument(flag: str, value: object) -> list[str]:
    text = str(value).removesuffix(".0") if isinstance(value, float) else str(value)
    text = "tab" if text == "\t" else text
    return [f"--{flag}={text}"] if text.startswith("-") else [f"--{flag}", text]


def _output(project: Project, beside: Path) -> str:
    stem = str(beside.with_name(f"{beside.stem}-protected"))
    return stem + ("/" if project.jobs[1:] else ".csv")


def _are_same(read: Project, wanted: Project) -> bool:
    """Return whether both pose the same problems, secret margins included."""
    if read.groups != wanted.groups:
        return False
    pairs = zip(read.jobs, wanted.jobs, strict=True)
    return all(_is_same_table(one.table, other.table) for one, other in pairs) and all(
        key_of(read.release_of(first).jobs) == key_of(wanted.release_of(first).jobs)
        for first, *_ in wanted.groups
        if wanted.jobs[first].table.policy.margin_share
    )


def _is_same_table(one: Table, other: Table) -> bool:
    return (
        all(getattr(one, n) == getattr(other, n) for n in ("dimensions", "policy", "decimals"))
        and PREVIOUS_DIRECTION not in other.facts
        and np.array_equal(one.stored, other.stored)  # type: ignore[arg-type]
        and all(
            np.array_equal(getattr(one, name), getattr(other, name), equal_nan=True)
            for name in CELL_ARRAYS
            if name != "reasons"
        )
    )
