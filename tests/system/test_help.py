"""The man page and the completion say what --help says."""
import os
import pty
import re
import select
import subprocess
from functools import cache

import pytest

from harness import PATIENCE, PROGRAM, ROOT, require
from installation import run

PROGRAMS = {"refugia": PROGRAM, "refugia-post": ROOT / "postprocess/refugia-post"}
COMPLETION = ROOT / "packaging/completion.bash"
MANUAL = ROOT / "packaging/refugia.1"


@cache
def help_text(program, *command):
    return run(PROGRAMS[program], *command, "--help").stdout


def commands(program):
    found = re.findall(r"^  (?:refugia|  ) ?(\w+) ", help_text(program), re.M)
    assert len(found) >= 4
    return found


def options(program, command):
    return set(re.findall(r"^  (?:-\w[^-\n]*, )?(--[\w-]+)", help_text(program, command), re.M))


def completions(*words):
    script = ('source "$1"; COMP_WORDS=("${@:2}"); COMP_CWORD=$(($# - 2)); _refugia_complete; '
              'echo "${COMPREPLY[@]}"')
    return set(run("bash", "-c", script, "bash", COMPLETION, *words).stdout.split())


@pytest.mark.parametrize("program", PROGRAMS)
def test_every_command_and_option_is_completed(program):
    assert completions(program, "") == {*commands(program), "--help", "--version"}
    for command in commands(program):
        assert completions(program, command, "--") == options(program, command) | {"--help"}


def test_values_are_completed():
    assert completions(PROGRAM, "models", "") == {file.stem for file in ROOT.glob("models/*.toml")}
    kinds = help_text("refugia-post", "plot").partition("\nkinds:")[2]
    assert completions("refugia-post", "plot", "--kind", "") == set(re.findall(r"\n  (\w+)", kinds))
    instruction_sets = re.search(r"--simd NAME +(.*)", help_text("refugia", "run"))[1]
    assert (completions("refugia", "run", "--simd", "") ==
            set(re.findall(r"\w+", re.sub(r"\(.*\)| or ", " ", instruction_sets))))


@pytest.mark.parametrize("shell, preamble", [
    (["bash", "--norc", "-i"], ":"),
    (["zsh", "-f", "-i"], "autoload -U compinit bashcompinit; compinit -D -u; bashcompinit")])
def test_the_tab_key_completes_in_a_terminal(shell, preamble, folder):
    require(shell[0])
    keyboard, terminal = pty.openpty()
    with subprocess.Popen(shell, stdin=terminal, stdout=terminal, stderr=terminal,
                          env={"PATH": os.environ["PATH"], "TERM": "xterm", "HOME": folder},
                          start_new_session=True) as process:
        os.write(keyboard, f"{preamble}; source '{COMPLETION}'; refugia() {{ echo $* >typed; }}\n"
                           "refugia ru\tsma\t--thr\t\nexit\n".encode())
        for _ in range(10 * PATIENCE):
            if select.select([keyboard], [], [], 0.1)[0]:
                os.read(keyboard, 4096)
            if process.poll() is not None:
                break
        process.kill()
    assert (folder / "typed").read_text() == "run small.toml --threads\n"


def test_the_man_page_has_every_command_and_its_options():
    page = MANUAL.read_text().replace("\\-", "-")
    assert re.findall(r"^\.TP\n\\fB(\w+)\\fR", page, re.M) == commands("refugia")
    assert re.findall(r"\\fB(\w+)\\fR[| ]", re.search(r"^\\fBrefugia-post.*", page, re.M)[0]) == (
        commands("refugia-post"))
    takers = dict(re.findall(r"^\.TP\n.*?(--[\w-]+).*\n.*\[(.*)\]$", page, re.M))
    for command in commands("refugia"):
        described = {option for option in takers if command in takers[option].split(", ")}
        assert described == options("refugia", command)


def test_the_man_page_is_typeset_without_a_warning():
    require("groff")
    assert run("groff", "-man", "-ww", "-z", "-Tutf8", MANUAL).stderr == ""
