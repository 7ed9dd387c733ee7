"""MkDocs hooks that bring in what the manual links to outside docs/, so that links work on the site too."""

import re
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File

_ROOT = Path(__file__).parents[1]
_PAGES = {"README.md": "index.md", "CHANGELOG.md": "CHANGELOG.md", "CONTRIBUTING.md": "CONTRIBUTING.md"}


def on_files(files: Any, config: Any) -> Any:
    """Add the pages at the top of the repository, the examples, and the page that audits in a browser."""
    for path in (
        _ROOT / "LICENSE",
        _ROOT / "CITATION.cff",
        *_ROOT.glob("instances/**/*.*"),
        *map(_ROOT.joinpath, _PAGES),
    ):
        name = path.relative_to(_ROOT).as_posix()
        files.append(File.generated(config, _PAGES.get(name, name), abs_src_path=str(path)))
    for path in _ROOT.glob("web/dist/**/*.*"):
        name = path.relative_to(_ROOT / "web/dist").as_posix()
        files.append(File.generated(config, f"page/{name}", abs_src_path=str(path)))
    return files


def on_page_markdown(markdown: str, **_: Any) -> str:
    """On the site all pages lie in one folder, and there is a built page to link to."""
    markdown = markdown.replace("<!-- the page -->", "**[Open the page](page/index.html).**")
    return re.sub(r'(\]\(|\]: |src=")(?:docs/|\.\./)', r"\1", markdown).replace("](README.md", "](index.md")
