"""Clients of object stores: their credentials, and how long they keep trying."""

import os
import re
from collections.abc import Mapping
from datetime import timedelta
from pathlib import Path
from typing import Any

from obstore.store import AzureStore, GCSStore, S3Store

from wavetasks.errors import InputError

Bucket = S3Store | GCSStore | AzureStore

SCHEMES: dict[str, Any] = {"s3": S3Store, "gs": GCSStore, "az": AzureStore}

_PATIENCE = "WAVETASKS_RETRY_SECONDS"
# Any of these lets obstore find S3 credentials without a profile or the machine's role.
_AWS_SOURCES = (
    "access_key_id",
    "skip_signature",
    "web_identity_token_file",
    "container_credentials_relative_uri",
    "container_credentials_full_uri",
)


def patience() -> float:
    """Seconds for which a request is tried again. Signatures expire soon after five minutes."""
    text = os.environ.get(_PATIENCE) or "240"
    if not text.isdecimal() or int(text) > 300:
        raise InputError(f"{_PATIENCE}={text}: give whole seconds from 0 to 300.")
    return int(text)


def connect(url: str, options: Mapping[str, str], seconds: float) -> Bucket:
    """Timeouts, lost connections, 429 and 5xx are tried again for `seconds`, with backoff."""
    scheme, _, rest = url.partition("://")
    _check_settings(url, {**_environment(scheme), **options})
    bucket, _, prefix = rest.partition("/")
    backoff = {"base": 4, "max_backoff": timedelta(seconds=min(10, 0.2 + seconds / 4))}
    arguments: dict[str, Any] = {
        "config": dict(options),
        # Only an endpoint that the user wrote with http:// is affected by `allow_http`.
        "client_options": {"allow_http": True, "timeout": timedelta(seconds=10 + seconds / 2)},
        "retry_config": {
            "max_retries": 10_000,
            "retry_timeout": timedelta(seconds=seconds),
            "backoff": backoff,
        },
    }
    if scheme == "s3" and not any(_aws_setting(name, options) for name in _AWS_SOURCES):
        arguments |= _without_aws_keys(url, options)
    client: Bucket = SCHEMES[scheme](bucket, prefix=prefix or None, **arguments)
    return client


def _environment(scheme: str) -> dict[str, str]:
    prefix = {"s3": "AWS_", "gs": "GOOGLE_", "az": "AZURE_"}[scheme]
    return {name: value for name, value in os.environ.items() if name.startswith(prefix)}


def _check_settings(url: str, settings: Mapping[str, str]) -> None:
    """obstore panics on these. No value is quoted, since any may be a secret."""
    for name, value in settings.items():
        if re.search(r"(endpoint|endpoint_url(_s3)?|base_url)$", name, re.IGNORECASE):
            if not re.fullmatch(
                r"https?://([\w.-]+|\[[\da-fA-F:]+\])(:\d{1,5})?(/[\w./~%-]*)?", value
            ):
                raise InputError(f"{url}: {name} is not a plain URL. Write it as https://HOST.")
        elif re.search(r"(key_id|access_key|token)$", name, re.IGNORECASE) and not (
            value.isascii() and value.isprintable()
        ):
            raise InputError(f"{url}: {name} holds a line break or a stray character. Remove it.")


def _aws_setting(name: str, options: Mapping[str, str]) -> str | None:
    return options.get(name) or options.get(f"aws_{name}") or os.environ.get(f"AWS_{name.upper()}")


def _without_aws_keys(url: str, options: Mapping[str, str]) -> dict[str, Any]:
    """obstore reads no profiles, and would ask for the machine's role even where that is off."""
    file = Path(os.environ.get("AWS_SHARED_CREDENTIALS_FILE", "~/.aws/credentials")).expanduser()
    if os.environ.get("AWS_PROFILE") or file.is_file():
        return _from_aws_profile(url, options)
    if os.environ.get("AWS_EC2_METADATA_DISABLED", "").lower() == "true":
        raise InputError(
            f"{url}: no credentials were found. Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, "
            "or AWS_PROFILE, or name a Prefect block with --credentials."
        )
    return {}


def _from_aws_profile(url: str, options: Mapping[str, str]) -> dict[str, Any]:
    try:
        from botocore.exceptions import BotoCoreError
        from botocore.session import Session
        from obstore.auth.boto3 import Boto3CredentialProvider
    except ImportError:
        raise InputError(f"{url}: AWS profiles need boto3. Run `pip install boto3`.") from None
    try:
        session = Session()
        profile, provider = session.get_scoped_config(), Boto3CredentialProvider(session)
    except (BotoCoreError, ValueError) as error:
        raise InputError(
            f"{url}: the AWS profile gives no credentials ({type(error).__name__}). "
            "Check AWS_PROFILE and the files in ~/.aws."
        ) from None
    config = dict(options)
    for name, alias in (("region", "default_region"), ("endpoint", "endpoint_url")):
        value = profile.get(name) or profile.get(alias)
        if value and not (_aws_setting(name, options) or _aws_setting(alias, options)):
            config[name] = value
    return {"credential_provider": provider, "config": config}
