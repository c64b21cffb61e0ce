"""Runs each page's examples in page order, in an empty folder.

That is every Python block, and every ``ldabcd`` command on a table or a run in a shell block. A shell
block that needs the reader's own files or servers is exempted by ``<!-- not run -->`` on the line above it.
"""

import re
import shlex
import textwrap
from contextlib import ExitStack, redirect_stdout
from itertools import takewhile
from pathlib import Path

import pytest

from ldabcd.cli import main
from ldabcd.cli.arguments import parse
from ldabcd.parameters import PARAMETERS

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(
    r"^(?P<exempt> *<!-- not run -->\s*?\n)? *```(?P<language>\w*)\n(?P<code>.*?)^ *```$", re.M | re.S
)
COMMAND = re.compile(r"^(?:\$ )?(?:uv run (?:--extra \w+ )*)?(?:python -m )?ldabcd\b(.*)$", re.M)


def run_page(page):
    names = {"__name__": "__main__"}
    text = page.read_text("utf-8")
    for block in BLOCK.finditer(text):
        code = textwrap.dedent(block["code"])
        if block["language"] == "python":
            # The padding makes a traceback name the line of the page.
            exec(compile("\n" * text.count("\n", 0, block.start("code")) + code, page, "exec"), names)
        elif block["language"] in ("sh", "bash", "shell", "console"):
            for line in COMMAND.findall(code.replace("\\\n", " ")):
                run_command(line, bool(block["exempt"]))


def run_command(line, exempt):
    """Commands that are not run must at least parse."""
    words = shlex.split(line, comments=True)
    end = next((place for place, word in enumerate(words) if word in ("|", ">", "&&", "&")), len(words))
    try:
        command, arguments = parse(words[:end])
    except SystemExit as stop:
        assert stop.code == 0, f"ldabcd{line}"
        return
    if exempt or command in ("dashboard", "experiments") or getattr(arguments, "scheduler", None):
        return
    with ExitStack() as stack:
        if words[end : end + 1] == [">"]:
            stack.enter_context(redirect_stdout(stack.enter_context(Path(words[end + 1]).open("w"))))
        assert main(words[:end]) == 0, f"ldabcd{line}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_page(page)


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("```python\nx = 0\n```\n\n```text\nwords\n```\n\n  ```python\n  1 / x\n  ```\n", ZeroDivisionError),
        ("```sh\nuv run ldabcd run \\\n  absent.csv\n```\n", AssertionError),
        ("<!-- not run -->\n```sh\nldabcd run mine.csv --no-such-flag\n```\n", AssertionError),
    ],
)
def test_a_broken_example_is_caught(text, error, tmp_path):
    (tmp_path / "page.md").write_text(text)
    with pytest.raises(error):
        run_page(tmp_path / "page.md")


def test_the_parameter_table_is_the_one_in_the_code():
    lines = (ROOT / "docs/parameters.md").read_text("utf-8").splitlines()
    table = takewhile(bool, lines[lines.index("| Name | Default | Allowed | Meaning |") + 2 :])
    rows = {line.split("`")[1]: line for line in table}
    assert list(rows) == list(PARAMETERS)
    for name, parameter in PARAMETERS.items():
        _, default, allowed, meaning = rows[name].strip("| ").split(" | ")
        assert default == f"`{parameter.default!r}`".replace("'", '"')
        assert re.findall(r'"(.+?)"', allowed) == [*parameter.choices, *parameter.words]
        assert not parameter.bounds or allowed.startswith("{:,} to {:,}".format(*parameter.bounds))
        assert meaning == parameter.help_for("guided")
        assert not any(line.startswith(f"- `{name}`") for line in lines)


def prose(page):
    return BLOCK.sub("", page.read_text("utf-8"))


def anchors(page):
    """As GitHub makes them from headings."""
    headings = re.findall(r"^#+ (.*)$", prose(page), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links(page):
    broken = []
    for link in re.findall(r"\]\((?!https?://)([^)]*)\)", prose(page)):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    return broken


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_resolves(page):
    assert broken_links(page) == []


def test_a_broken_link_is_caught(tmp_path):
    (tmp_path / "other.md").write_text("## It's here\n\n```sh\n# a comment\n```\n")
    links = ["other.md#its-here", "#top", "absent.md", "other.md#a-comment", "#its-here"]
    (tmp_path / "page.md").write_text("# Top\n" + " ".join(f"[text]({link})" for link in links))
    assert broken_links(tmp_path / "page.md") == links[2:]
