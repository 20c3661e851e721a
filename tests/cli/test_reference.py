"""docs/commands.md and `--help` against the commands as they are."""

import re
from pathlib import Path

import pytest
from typer.main import get_command
from typer.testing import CliRunner

from rimecast.cli import COMMANDS, app

REFERENCE = (Path(__file__).parents[2] / "docs" / "commands.md").read_text(encoding="utf-8")
SECTIONS = dict(re.findall(r"^### (.+)\n((?:(?!#).*\n)*)", REFERENCE, re.MULTILINE))
GROUP = get_command(app)


def flags_in(text):
    return set(re.findall(r"(?<![\w-])--[a-z][a-z-]*", text))


def flags_of(command):
    return flags_in(" ".join(flag for one in command.params for flag in (*one.opts, *one.secondary_opts)))


@pytest.mark.parametrize("name", COMMANDS)
def test_the_reference_gives_each_command_exactly_its_options(name):
    shared = [text for text in SECTIONS.values() if re.match(rf"\s*For [^.]*`{name}`", text)]
    documented = flags_in(" ".join([SECTIONS[f"`{name}`"], SECTIONS["Every command"], *shared]))
    assert documented == flags_of(GROUP.commands[name])


def test_the_reference_has_the_options_before_a_command_and_no_command_that_is_gone():
    assert flags_of(GROUP) <= flags_in(REFERENCE)
    assert {title.strip("`") for title in SECTIONS if title.startswith("`")} == set(COMMANDS)


def test_help_cuts_no_summary_short():
    listing = CliRunner().invoke(app, ["--help"], terminal_width=78).output.partition("Commands:")[2]
    assert len(listing.strip().splitlines()) == len(COMMANDS)
    assert "..." not in listing
