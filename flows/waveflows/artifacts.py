"""Validation results as Prefect shows them."""

import string

from prefect.artifacts import create_markdown_artifact

from wavestore.ensemble import Ensemble
from wavetasks.validation.verdict import Verdict, figures

KEY = "wavetasks-validation"


def escaped(text: str) -> str:
    """Names of recipes, points and folders are users' text, and must not act as Markdown."""
    marks = set(string.punctuation) - set(",;%")
    return "".join(f"&#{ord(each)};" if each in marks else each for each in " ".join(text.split()))


def verdict_markdown(ensemble: Ensemble, verdict: Verdict) -> str:
    rows = (
        (check.name, check.status, *figures(check), escaped(check.detail))
        for check in verdict.checks
    )
    return "\n".join(
        [
            f"# {escaped(ensemble.recipe.name)}: {ensemble.state}",
            "",
            escaped(ensemble.location.url),
            "",
            "| check | result | value | limits | closest to its limits |",
            "|---|---|---|---|---|",
            *(f"| {' | '.join(row)} |" for row in rows),
        ]
    )


def publish_verdict(ensemble: Ensemble, verdict: Verdict) -> None:
    description = f"Validation of {escaped(ensemble.recipe.name)}"
    create_markdown_artifact(verdict_markdown(ensemble, verdict), KEY, description)
