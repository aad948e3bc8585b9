"""The Prefect block that holds an object store's credentials. Prefect loads it as a collection."""

from typing import TYPE_CHECKING, ClassVar, cast

from prefect.blocks.core import Block
from pydantic import ConfigDict, Field, SecretStr

from wavetasks.errors import InputError

if TYPE_CHECKING:
    from wavestore.location import Location, StoreUrl


class StoreCredentials(Block):
    """Credentials for a wavetasks store in an s3://, gs:// or az:// bucket.

    Fill in the fields of one provider and save the block. Then give its name to `--credentials`.

    Args:
        access_key_id: For S3.
        secret_access_key: For S3.
        session_token: For S3, with temporary keys.
        region: For S3.
        endpoint: The URL of an S3 or Azure server of your own.
        service_account_key: For Google, the JSON text of the key.
        account_name: For Azure.
        account_key: For Azure.
        sas_key: For Azure, in place of the account key.

    Raises:
        pydantic.ValidationError: A field is unknown or is not text. No value is quoted.

    Example:
        ```python
        from waveflows import StoreCredentials

        StoreCredentials(access_key_id="...", secret_access_key="...").save("sea-bucket")
        ```
    """

    _block_type_name = "Wavetasks Store Credentials"
    model_config: ClassVar[ConfigDict] = ConfigDict(extra="forbid", hide_input_in_errors=True)

    access_key_id: SecretStr | None = Field(None, description="S3")
    secret_access_key: SecretStr | None = Field(None, description="S3")
    session_token: SecretStr | None = Field(None, description="S3, with temporary keys")
    region: str | None = Field(None, description="S3")
    endpoint: str | None = Field(None, description="S3 or Azure, for a server of your own")
    service_account_key: SecretStr | None = Field(None, description="Google: the key's JSON text")
    account_name: str | None = Field(None, description="Azure")
    account_key: SecretStr | None = Field(None, description="Azure")
    sas_key: SecretStr | None = Field(None, description="Azure, in place of the account key")

    def storage_options(self) -> dict[str, str]:
        """Return the filled fields as options for `wavestore.open`, with secrets in plain text."""
        options = {}
        for name in StoreCredentials.model_fields:
            value = getattr(self, name)
            if value:
                options[name] = value.get_secret_value() if isinstance(value, SecretStr) else value
        return options


def locate_with(store: "StoreUrl", credentials: str | None) -> "Location":
    """Return the location of a store, with the credentials of a saved block.

    Flows and tasks pass only the block's name, and each process loads the secrets itself.

    Args:
        store: A folder or a bucket URL.
        credentials: The name of a StoreCredentials block, or None to use the environment.

    Raises:
        InputError: There is no such block, or the URL is malformed.
    """
    # Every Prefect process imports this module as a collection, and few of them need Zarr.
    # Saves 1.3 s of start-up.
    from wavestore.location import locate

    if credentials is None:
        return locate(store)
    try:
        block = cast(StoreCredentials, StoreCredentials.load(credentials, _sync=True))  # type: ignore[call-arg]
    except ValueError:
        # The message does not quote the name, in case a secret was given in its place.
        raise InputError(
            "credentials: Prefect has no StoreCredentials block of that name. See `prefect block "
            "ls`, or save one with waveflows.StoreCredentials(...).save(NAME)."
        ) from None
    return locate(store, block.storage_options())
