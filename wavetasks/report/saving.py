"""Saving a report as a file."""

from pathlib import Path

from wavetasks.errors import InputError

_SIGNATURE = b"<footer>wavetasks "


def save_page(page: str, path: Path) -> Path:
    """Save a page as HTML and return its path. It replaces an earlier report, and nothing else."""
    path = path if path.suffix.lower() in (".html", ".htm") else Path(f"{path}.html")
    try:
        if path.exists() and _SIGNATURE not in path.read_bytes()[-200:]:
            raise InputError(f"{path} exists and is not a report. Choose another with --output.")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(page, encoding="utf-8")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Choose another place with --output.") from None
    return path
