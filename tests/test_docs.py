"""The examples in the README and the docs run, and what they point to exists."""

import doctest
import inspect
import os
import pathlib
import pydoc
import re
import subprocess
import sys
from pathlib import Path

import networkx
import pytest
from conftest import ROOT

import reductions
import satverify
from reductions.experiments import sweep

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", ROOT / "CHANGELOG.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


def shows(lines, printed):
    """A line of `...` stands for any lines."""
    return re.fullmatch(
        "".join(r"(?:.*\n)*" if line == "..." else re.escape(line) + "\n" for line in lines), printed
    )


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "console")], ids=lambda page: page.name)
def test_commands_print_what_the_page_shows(page, here):
    """A command that shows no output only has to give a verdict."""
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    runnable = [
        b for b in blocks(page, "console") if os.environ.get("SATVERIFY_DATA") or "$SATVERIFY_DATA" not in b
    ]
    for example in re.split(r"^\$ ", "".join(runnable), flags=re.MULTILINE)[1:]:
        command, *shown = example.splitlines()
        done = subprocess.run(
            command, shell=True, env=environment, capture_output=True, text=True, check=False
        )
        assert done.returncode in (0, 1) and "Traceback" not in done.stderr, (command, done.stderr)
        assert not shown or shows(shown, done.stdout), (command, done.stdout)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda page: page.name)
def test_python_examples_hold(page, here):
    """A tutorial is one program, which prints its blocks of text. Any other example asserts something."""
    if not page.name.startswith("tutorial"):
        for block in blocks(page, "python"):
            assert "assert" in block
            subprocess.run([sys.executable, "-c", block], check=True)
        return
    for block in blocks(page, "toml"):
        Path(block.split()[1]).write_text(block)
    Path("tutorial.py").write_text("".join(blocks(page, "python")), "utf-8")
    done = subprocess.run([sys.executable, "tutorial.py"], capture_output=True, text=True, check=False)
    assert shows("".join(blocks(page, "text")).splitlines(), done.stdout), done.stdout + done.stderr


def test_the_example_of_the_axioms_has_its_verdicts():
    rows = re.findall(
        r"\| (violated|met) \| (violated|met) \| (violated|met) \|",
        (ROOT / "docs/axioms.md").read_text("utf-8"),
    )
    for row, wins in zip(rows, [("", ""), ("1", ""), ("12", "3"), ("123", "")], strict=True):
        ballots = [[["park", *["pool"] * (t in own)] for t in "123456"] for own in wins]
        election = satverify.Election([*ballots, [["pool"]] * 6], counts=[1, 1, 2], outcome=["pool"] * 6)
        found = [satverify.is_witness(election, None, ["v1", "v2"], axiom) for axiom in ("jr", "pjr", "ejr")]
        assert found == [cell == "violated" for cell in row]


def test_the_citation_and_the_changelog_name_this_release():
    assert f"\nversion: {satverify.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
    assert f"\n## {satverify.__version__}\n" in (ROOT / "CHANGELOG.md").read_text("utf-8")


def test_the_instance_example_loads(tmp_path):
    (tmp_path / "example").write_text(blocks(ROOT / "docs/files.md", "json")[0])
    assert satverify.load(tmp_path / "example").outcome == ("food bank", None)


def test_links_files_and_tests_that_are_named_exist():
    tests = "".join(path.read_text("utf-8") for path in ROOT.glob("tests/**/*.py"))
    for page in PAGES:
        text = page.read_text("utf-8")
        assert all((page.parent / link).exists() for link in re.findall(r"\]\(([^)#]+)", text)), page
        assert all(
            (ROOT / path).exists()
            for path in re.findall(r"`((?:satverify|reductions|tests)/[\w/-]+\.\w+)`", text)
        )
        assert all(f"def {name}(" in tests for name in re.findall(r"`(test_\w+)`", text))


PUBLIC = {
    f"{package.__name__}.{name}": getattr(package, name)
    for package in (satverify, reductions)
    for name in package.__all__
    if name != "__version__"
}


@pytest.mark.parametrize(
    "name", [*PUBLIC, "satverify.Election.from_array", "satverify.Election.from_profiles"]
)
def test_a_public_call_explains_each_parameter_and_has_an_example_that_holds(name, here):
    value = pydoc.locate(name) if name not in PUBLIC else PUBLIC[name]
    if inspect.isroutine(value) or value is satverify.Election:
        explained = re.findall(
            r"^    \**(\w+): ", inspect.getdoc(value).partition("Returns:")[0], re.MULTILINE
        )
        assert explained == list(inspect.signature(value).parameters)
        assert ">>>" in value.__doc__
    known = {"satverify": satverify, "reductions": reductions, "networkx": networkx, "pathlib": pathlib}
    examples = doctest.DocTestParser().get_doctest(value.__doc__, known, name, None, 0)
    assert not doctest.DocTestRunner().run(examples).failed


def test_every_public_name_is_in_the_overview_and_the_reference():
    overview, reference = ((ROOT / f"docs/{page}.md").read_text("utf-8") for page in ("python", "api"))
    assert sorted(re.findall(r"^::: (\S+)", reference, re.MULTILINE)) == sorted(PUBLIC)
    assert all(f"`{name.partition('.')[2]}`" in overview for name in PUBLIC)


def test_the_readmes_figures_are_those_of_the_benchmark():
    headlines = re.findall(r"^\| .*\? \|.*$", (ROOT / "README.md").read_text("utf-8"), re.MULTILINE)
    measured = re.sub(r"\[([^]]*)\]\([^)]*\)", r"\1", (ROOT / "docs/benchmarks.md").read_text("utf-8"))
    assert headlines and [line for line in headlines if line not in measured] == []


def test_every_page_is_on_the_site():
    for page in ROOT.glob("docs/*.md"):
        assert f" {page.name}" in (ROOT / "mkdocs.yml").read_text("utf-8"), page


def test_the_shipped_sweeps_are_valid_and_shown():
    for path in ROOT.glob("benchmarks/sweeps/*.toml"):
        assert sweep.read(path).points() and path.name in (ROOT / "docs/experiments.md").read_text("utf-8")
