"""A YAML file that names a Dask cluster class and how to call it."""

import pkgutil
import re
from pathlib import Path
from typing import Annotated, Any, Self

import yaml
from pydantic import Field, model_validator

from waveflows.config import read_config
from wavetasks.errors import InputError
from wavetasks.recipe.section import Count, Section, Whole


class Adapt(Section):
    minimum: Annotated[Whole, Field(ge=0)] = 0
    maximum: Count

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.minimum > self.maximum:
            raise ValueError("'minimum' is above 'maximum'; swap them")
        return self


class ClusterFile(Section):
    cluster_class: str
    options: dict[str, Any] = Field(default={}, repr=False)  # may hold secrets
    workers: Count | None = None
    adapt: Adapt | None = None

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        if self.workers and self.adapt:
            raise ValueError("give either 'workers' or 'adapt', and not both")
        return self

    def resolve(self) -> Any:
        try:
            found = pkgutil.resolve_name(self.cluster_class)
        except (ImportError, AttributeError, ValueError) as error:
            raise InputError(
                f"cluster_class: {self.cluster_class} cannot be imported ({error}). Install its "
                "package, and write it in full, as in dask_jobqueue.SLURMCluster."
            ) from None
        if not (isinstance(found, type) and hasattr(found, "scale")):
            raise InputError(
                f"cluster_class: {self.cluster_class} is not a Dask cluster class. "
                "Name one such as dask_jobqueue.SLURMCluster."
            )
        return found


class _Loader(yaml.SafeLoader):
    """A class wants typed options, but YAML 1.1 would make 43200 of the walltime 12:00:00."""

    def whole_number(self, node: yaml.ScalarNode) -> int | str:
        return int(node.value) if re.fullmatch(r"[-+]?(0|[1-9][\d_]*)", node.value) else node.value


_Loader.add_constructor("tag:yaml.org,2002:int", _Loader.whole_number)


def read_cluster_file(path: Path) -> ClusterFile:
    keys, text = read_config(ClusterFile, path)
    keys.resolve()
    return keys.model_copy(update={"options": yaml.load(text, _Loader).get("options", {})})
