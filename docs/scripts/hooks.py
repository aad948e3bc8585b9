"""MkDocs hooks that let pages link to files outside docs/, as they can in the repository.

Each such file becomes a page under `repository/`: Markdown as it is, a folder as a list of its
files, and any other text as a listing. A link to a file that does not exist is left alone, so that
MkDocs reports it.
"""

import posixpath
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

ROOT = Path(__file__).resolve().parents[2]
MIRROR = "repository/"
LINK = re.compile(r"(?<=\]\()[^)#:\s]+(?=[#)])")
LANGUAGES = {".py": "python", ".yaml": "yaml", ".yml": "yaml", ".toml": "toml", ".json": "json"}
PICTURES = {".png", ".jpg", ".gif", ".svg"}

_sources: dict[str, str] = {}  # each mirrored page's path in the repository, by its URI


def _uri(path: str) -> str:
    """Return the site's URI for a path in the repository."""
    if path.startswith("docs/") and not path.startswith("docs/scripts"):
        return path.removeprefix("docs/")
    uri = MIRROR + re.sub(r"(^|/)\.", r"\1dot-", path)  # MkDocs leaves out hidden files
    return uri if Path(path).suffix in {".md", *PICTURES} else f"{uri}.md"


def _folder_of(uri: str) -> str:
    """Return the repository's folder from which a page's relative links start."""
    return posixpath.dirname(_sources.get(uri, f"docs/{uri}"))


def _target(link: str, uri: str) -> str | None:
    """Return the path in the repository that a page's link leads to, if there is one."""
    path = posixpath.normpath(posixpath.join(_folder_of(uri), link))
    return path if not path.startswith(("..", "/")) and (ROOT / path).exists() else None


def _is_listing(uri: str) -> bool:
    return uri in _sources and (ROOT / _sources[uri]).is_file() and uri[-3:] != _sources[uri][-3:]


def _content(path: str) -> str | bytes:
    source = ROOT / path
    if source.suffix in {".md", *PICTURES}:
        return source.read_bytes()
    heading = f"---\nsearch:\n  exclude: true\n---\n# {path}\n\n"
    if source.is_file():
        return f"{heading}````{LANGUAGES.get(source.suffix, 'text')}\n{source.read_text()}\n````\n"
    names = sorted(child.name for child in source.iterdir() if not child.name.startswith("_"))
    return heading + "".join(f"- [{name}]({source.name}/{name})\n" for name in names)


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Add a page for each file outside docs/ that can be reached by links."""
    _sources.clear()
    unread = list(files.documentation_pages())
    while unread:
        page = unread.pop()
        for link in LINK.findall(page.content_string):
            path = _target(link, page.src_uri)
            if path is None or not (uri := _uri(path)).startswith(MIRROR) or uri in _sources:
                continue
            _sources[uri] = path
            added = File.generated(config, uri, content=_content(path))
            files.append(added)
            if added.is_documentation_page() and not _is_listing(uri):
                unread.append(added)
    return files


def on_page_markdown(markdown: str, page: Page, config: MkDocsConfig, files: Files) -> str:
    """Point each relative link at its target's place in the site."""
    uri = page.file.src_uri

    def relocate(link: re.Match[str]) -> str:
        path = _target(link[0], uri)
        return posixpath.relpath(_uri(path), posixpath.dirname(uri) or ".") if path else link[0]

    return markdown if _is_listing(uri) else LINK.sub(relocate, markdown)
