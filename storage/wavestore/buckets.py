"""Clients of object stores, with their credentials and their retry settings."""

import json
import os
import re
from collections.abc import Mapping
from configparser import Error as ConfigError
from configparser import RawConfigParser
from contextlib import suppress
from datetime import timedelta
from pathlib import Path
from typing import Any

from obstore.store import AzureStore, GCSStore, S3Store

from wavetasks.errors import InputError

Bucket = S3Store | GCSStore | AzureStore

SCHEMES: dict[str, Any] = {"s3": S3Store, "gs": GCSStore, "az": AzureStore}

_RETRY_VARIABLE = "WAVETASKS_RETRY_SECONDS"
_DEFAULT_RETRY_SECONDS = 240  # chosen
_MAX_RETRY_SECONDS = 300  # the signature of a request expires soon after five minutes
# The other retry settings are chosen.
_MAX_RETRIES = 10_000  # so many that only the time limit matters
_BACKOFF_BASE = 4
_MIN_BACKOFF_SECONDS = 0.2
_MAX_BACKOFF_SECONDS = 10
_MIN_TIMEOUT_SECONDS = 10  # for one request

# Switches such as AWS_USE_FIPS_ENDPOINT only sound like URLs.
_URL_SETTING = re.compile(r"(?!(.*_)?use_).*(endpoint|endpoint_url(_s3)?|base_url)", re.IGNORECASE)
_KEY_SETTING = re.compile(r"(key_id|access_key|token)$", re.IGNORECASE)
_PLAIN_URL = re.compile(r"https?://([\w.-]+|\[[\da-fA-F:]+\])(:\d{1,5})?(/[\w./~%-]*)?")

# Any of these lets obstore find S3 credentials without a profile or the machine's role.
_AWS_CREDENTIAL_SETTINGS = (
    "access_key_id",
    "skip_signature",
    "web_identity_token_file",
    "container_credentials_relative_uri",
    "container_credentials_full_uri",
)
# Any of these in the default profile of ~/.aws/config is a source of credentials.
_PROFILE_CREDENTIAL_KEYS = {
    "aws_access_key_id",
    "credential_process",
    "login_session",
    "role_arn",
    "sso_account_id",
}
_GOOGLE_CREDENTIAL_TYPES = ("service_account", "authorized_user")  # that obstore can use
_GOOGLE_CREDENTIAL_SETTING = re.compile(
    r"service_account|bearer_token|skip_signature", re.IGNORECASE
)


def retry_seconds() -> float:
    """Return the seconds for which a failed request is retried, from WAVETASKS_RETRY_SECONDS.

    Raises:
        InputError: The variable is not a whole number in the allowed range.
    """
    text = os.environ.get(_RETRY_VARIABLE)
    if not text:
        return _DEFAULT_RETRY_SECONDS
    if not text.isdecimal() or int(text) > _MAX_RETRY_SECONDS:
        raise InputError(
            f"{_RETRY_VARIABLE}={text}: give whole seconds from 0 to {_MAX_RETRY_SECONDS}."
        )
    return int(text)


def connect(url: str, options: Mapping[str, str], seconds: float) -> Bucket:
    """Return a client for the objects under a bucket URL.

    Args:
        url: An s3://, gs:// or az:// URL.
        options: Settings by obstore's names, which override those of the environment.
        seconds: How long to retry timeouts, lost connections and replies of 429 or 5xx.

    Raises:
        InputError: A setting is malformed, or there are no credentials that can be used.
    """
    scheme, _, path = url.partition("://")
    _check_settings(url, {**_environment(scheme), **options})
    bucket, _, prefix = path.partition("/")
    timeout = timedelta(seconds=_MIN_TIMEOUT_SECONDS + seconds / 2)
    arguments: dict[str, Any] = {
        "config": dict(options),
        # Only an endpoint that the user wrote with http:// is affected by `allow_http`.
        "client_options": {"allow_http": True, "timeout": timeout},
        "retry_config": _retry_config(seconds),
    }
    if scheme == "s3":
        arguments |= _s3_arguments(url, options)
    elif scheme == "gs":
        _check_google_credentials(url, options)
    client: Bucket = SCHEMES[scheme](bucket, prefix=prefix or None, **arguments)
    return client


def _retry_config(seconds: float) -> dict[str, Any]:
    """Return obstore's settings for retrying, with exponential backoff, for `seconds`."""
    longest_wait = min(_MAX_BACKOFF_SECONDS, _MIN_BACKOFF_SECONDS + seconds / 4)
    return {
        "max_retries": _MAX_RETRIES,
        "retry_timeout": timedelta(seconds=seconds),
        "backoff": {"base": _BACKOFF_BASE, "max_backoff": timedelta(seconds=longest_wait)},
    }


def _environment(scheme: str) -> dict[str, str]:
    """Return the environment variables that obstore reads for this kind of store."""
    prefix = {"s3": "AWS_", "gs": "GOOGLE_", "az": "AZURE_"}[scheme]
    return {name: value for name, value in os.environ.items() if name.startswith(prefix)}


def _check_settings(url: str, settings: Mapping[str, str]) -> None:
    """Raise InputError for a malformed endpoint or key, on which obstore would panic.

    No value is quoted, since any may be a secret.
    """
    for name, value in settings.items():
        if _URL_SETTING.fullmatch(name) and not _PLAIN_URL.fullmatch(value):
            raise InputError(f"{url}: {name} is not a plain URL. Write it as https://HOST.")
        if _KEY_SETTING.search(name) and not (value.isascii() and value.isprintable()):
            raise InputError(f"{url}: {name} holds a line break or a stray character. Remove it.")


def _check_google_credentials(url: str, options: Mapping[str, str]) -> None:
    """Raise InputError if obstore would be given a kind of credentials file that it cannot read."""
    settings = {
        name.lower().removeprefix("google_"): value
        for name, value in (_environment("gs") | dict(options)).items()
    }
    if any(map(_GOOGLE_CREDENTIAL_SETTING.match, settings)):
        return
    default = "~/.config/gcloud/application_default_credentials.json"
    file, kind = Path(settings.get("application_credentials", default)).expanduser(), None
    with suppress(OSError, ValueError, LookupError, TypeError):
        kind = json.loads(file.read_bytes())["type"]
    if kind and kind not in _GOOGLE_CREDENTIAL_TYPES:
        raise InputError(
            f"{url}: {file} holds Google credentials of the type {kind!r:.40}, which cannot be "
            "used. Set GOOGLE_APPLICATION_CREDENTIALS to the key of a service account, or do "
            "without the file to use the machine's account."
        )


def _aws_option(options: Mapping[str, str], *names: str) -> str | None:
    """Return the first of some S3 settings that the options give, under either of its spellings."""
    given = (options.get(prefix + name) for name in names for prefix in ("", "aws_"))
    return next(filter(None, given), None)


def _aws_setting(name: str, options: Mapping[str, str]) -> str | None:
    """Return an S3 setting from the options, or else from the environment."""
    return _aws_option(options, name) or os.environ.get(f"AWS_{name.upper()}")


def _s3_arguments(url: str, options: Mapping[str, str]) -> dict[str, Any]:
    """Return further client arguments, so that the options are not mixed with the environment."""
    endpoint = _aws_option(options, "endpoint", "endpoint_url")
    if (
        endpoint
        and "AWS_ENDPOINT_URL_S3" in os.environ
        and not _aws_option(options, "endpoint_url_s3")
    ):
        options = {**options, "aws_endpoint_url_s3": endpoint}
    arguments: dict[str, Any] = {"config": dict(options)}
    if not any(_aws_setting(name, options) for name in _AWS_CREDENTIAL_SETTINGS):
        return arguments | _fallback_aws_credentials(url, options)

    keys = {name: _aws_option(options, name) for name in ("access_key_id", "secret_access_key")}
    has_token = any(_aws_setting(name, {}) for name in ("session_token", "token"))
    if all(keys.values()) and has_token and not _aws_option(options, "session_token", "token"):
        # The environment's token belongs to other keys, and only a provider can leave it out.
        arguments["credential_provider"] = lambda: {**keys, "token": None, "expires_at": None}
    return arguments


def _has_default_profile() -> bool:
    """Return whether the files in ~/.aws give credentials when no profile is named."""
    file = Path(os.environ.get("AWS_SHARED_CREDENTIALS_FILE", "~/.aws/credentials")).expanduser()
    config = RawConfigParser(strict=False)
    with suppress(ConfigError, ValueError):
        config.read(Path(os.environ.get("AWS_CONFIG_FILE", "~/.aws/config")).expanduser())
    sections = filter(config.has_section, ("default", "profile default"))
    return file.is_file() or any(_PROFILE_CREDENTIAL_KEYS & set(config[name]) for name in sections)


def _fallback_aws_credentials(url: str, options: Mapping[str, str]) -> dict[str, Any]:
    """Return further client arguments when no keys are set: a profile's, or none for a role.

    obstore reads no profiles, and would ask for the machine's role even where that is disabled.
    """
    if os.environ.get("AWS_PROFILE") or _has_default_profile():
        return _profile_credentials(url, options)
    if os.environ.get("AWS_EC2_METADATA_DISABLED", "").lower() == "true":
        raise InputError(
            f"{url}: no credentials were found. Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, "
            "or AWS_PROFILE, or name a Prefect block with --credentials."
        )
    return {}


def _profile_credentials(url: str, options: Mapping[str, str]) -> dict[str, Any]:
    """Return client arguments with the credentials, region and endpoint of the AWS profile."""
    try:
        # An optional dependency.
        from botocore.exceptions import BotoCoreError
        from botocore.session import Session
        from obstore.auth.boto3 import Boto3CredentialProvider
    except ImportError:
        raise InputError(f"{url}: AWS profiles need boto3. Run `pip install boto3`.") from None
    try:
        session = Session()
        profile = session.get_scoped_config()
        provider = Boto3CredentialProvider(session)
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
