"""The report in a store, and the curves from which it can be drawn again."""

from dataclasses import replace
from pathlib import Path

from wavestore.archives import decode_arrays, encode_arrays
from wavestore.ensemble import Ensemble
from wavestore.lifecycle import CURVES, REPORT, read_verdict
from wavetasks.errors import InputError
from wavetasks.report.ensemble import ensemble_page
from wavetasks.validation.verdict import Verdict

_SIGNATURE = b"<footer>wavetasks "


def write_report(ensemble: Ensemble, verdict: Verdict) -> None:
    ensemble.location.put(CURVES, encode_arrays(verdict.curves))
    ensemble.location.put(REPORT, ensemble_page(ensemble.job, verdict).encode())


def redrawn_report(ensemble: Ensemble) -> str:
    """From the stored results. No block is read."""
    verdict = read_verdict(ensemble)
    try:
        curves = decode_arrays(ensemble.location.get(CURVES) or b"")
    except ValueError:
        verdict = None
    if verdict is None:
        remedy = "Finish it with `wavetasks run`"
        if ensemble.state != "incomplete":
            remedy = "Run `wavetasks validate` on it"
        raise InputError(f"{ensemble.location.url} has no validation results to show. {remedy}.")
    return ensemble_page(ensemble.job, replace(verdict, curves=curves))


def save_report(page: str, ensemble: Ensemble, path: Path | None) -> Path:
    """By default beside a store on disk, and in the working folder for any other."""
    url = ensemble.location.url
    return save_page(
        page, path or Path(url.rstrip("/").rpartition("/")[2] if "://" in url else url)
    )


def save_page(page: str, path: Path) -> Path:
    """It replaces an earlier report, and nothing else."""
    path = path if path.suffix.lower() in (".html", ".htm") else Path(f"{path}.html")
    try:
        if path.exists() and _SIGNATURE not in path.read_bytes()[-200:]:
            raise InputError(f"{path} exists and is not a report. Choose another with --output.")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(page, encoding="utf-8")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Choose another place with --output.") from None
    return path
