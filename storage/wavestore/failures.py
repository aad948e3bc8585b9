"""Translation of storage errors into messages that name the cause and the remedy.

An object store's own text is never passed on, because its replies quote keys and signed requests.
"""

import errno
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from obstore.exceptions import AlreadyExistsError, BaseError

from wavetasks.errors import InputError

_ACCESS_REMEDY = "Check the credentials, and that they may read, write, list and delete there."

# The message for each pattern in an error's text. The first match is used.
_CONFIGURATION_FAULTS = {
    r"<Code>(NoSuchBucket|ContainerNotFound)<": "the bucket does not exist. Create it first.",
    r"<Code>(ExpiredToken|TokenRefreshRequired)<": "the credentials have expired. Renew them.",
    r"status code: 40[13]": f"access was denied. {_ACCESS_REMEDY}",
    r"configured region|AuthorizationHeaderMalformed": "it is in another region. Set AWS_REGION.",
    r"Account must be specified": "no account is named. Set AZURE_STORAGE_ACCOUNT_NAME.",
    r"token request|credential error|/api/token|[Aa]ccess ?[Kk]ey|SAS": (
        f"no usable credentials were found. {_ACCESS_REMEDY}"
    ),
    r"Configuration key": "a storage option is unknown. Use obstore's names for this store.",
}
_NO_SERVER = r"ConnectionRefused|dns error|Unreachable"
_UNSENT = r"connection was not ready"


class StoreError(OSError):
    """The disk or the object store failed. What was stored before is intact."""


class NoServerError(StoreError):
    """The host of an object store is unknown, or nothing listens there."""


class UnsentError(StoreError):
    """A connection closed before the request was sent, which obstore does not retry."""


@contextmanager
def explained_on_disk(folder: Path) -> Iterator[None]:
    """Raise StoreError for any error of the system in a `with` block that works in `folder`."""
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise StoreError(f"{folder}: the disk is full. Make room.") from None
        raise StoreError(f"{error.filename or folder}: {error.strerror or error}.") from error


@contextmanager
def explained(url: str) -> Iterator[None]:
    """Translate the obstore errors raised in a `with` block that works on the bucket at `url`.

    The errors for an object that is absent, or already exists, pass through to the caller.

    Raises:
        InputError: The bucket, the credentials or an option is wrong.
        StoreError: The object store failed.
    """
    try:
        yield
    except (FileNotFoundError, AlreadyExistsError):
        raise
    except BaseError as error:
        text, _, source = str(error).partition("Debug source")
        # The original stays attached as the context and may be pickled, so its text is erased.
        error.args = ()
        raise _bucket_error(url, text, source) from None


def _bucket_error(url: str, text: str, source: str) -> Exception:
    for pattern, cause in _CONFIGURATION_FAULTS.items():
        if re.search(pattern, text):
            return InputError(f"{url}: {cause}")
    if status := re.search(r"status code: (\d+)", text):
        code = re.search(r"<Code>([A-Za-z]{1,40})<", text)
        reply = f"{status[1]} {code[1]}" if code else status[1]
        return StoreError(f"{url}: the object store answered {reply}. Check its health and quota.")
    kinds = {_NO_SERVER: NoServerError, _UNSENT: UnsentError}
    kind = next((kind for pattern, kind in kinds.items() if re.search(pattern, source)), StoreError)
    return kind(f"{url}: the object store does not answer. Check endpoint and network.")
