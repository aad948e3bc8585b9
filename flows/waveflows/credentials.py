"""The Prefect block that holds an object store's credentials. Prefect loads it as a collection."""

from typing import TYPE_CHECKING, ClassVar, cast

from prefect.blocks.core import Block
from pydantic import ConfigDict, Field, SecretStr

from wavetasks.errors import InputError

if TYPE_CHECKING:
    from wavestore.location import Location, StoreUrl


class StoreCredentials(Block):
    """Access to an s3://, gs:// or az:// store of wavetasks. Fill in the fields of one of them."""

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
        """For `wavestore.open`. The secrets are in clear."""
        values = {name: getattr(self, name) for name in StoreCredentials.model_fields}
        return {
            name: value.get_secret_value() if isinstance(value, SecretStr) else value
            for name, value in values.items()
            if value
        }


def locate_with(store: "StoreUrl", credentials: str | None) -> "Location":
    """Flows and tasks pass the block's name around, and each process loads the block itself."""
    # Not at the top, because every Prefect process that loads collections would wait for it.
    from wavestore.location import locate

    if credentials is None:
        return locate(store)
    try:
        block = cast(StoreCredentials, StoreCredentials.load(credentials, _sync=True))  # type: ignore[call-arg]
    except ValueError:
        # Not quoted, in case a key was given in place of a name.
        raise InputError(
            "credentials: Prefect has no StoreCredentials block of that name. See `prefect block "
            "ls`, or save one with waveflows.StoreCredentials(...).save(NAME)."
        ) from None
    return locate(store, block.storage_options())
