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
    """The `minimum` and `maximum` number of workers of a cluster that scales with its load."""

    minimum: Annotated[Whole, Field(ge=0)] = 0
    maximum: Count

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.minimum > self.maximum:
            raise ValueError("'minimum' is above 'maximum'; swap them")
        return self


class ClusterFile(Section):
    """The whole cluster file.

    Attributes:
        cluster_class: The full name of a Dask cluster class, such as dask_jobqueue.SLURMCluster.
        options: The keyword arguments of that class. They may hold secrets, so `repr` omits them.
        workers: A fixed number of workers.
        adapt: In place of `workers`, the range within which the cluster scales.
    """

    cluster_class: str
    options: dict[str, Any] = Field(default={}, repr=False)
    workers: Count | None = None
    adapt: Adapt | None = None

    @model_validator(mode="after")
    def _check_one_size(self) -> Self:
        if self.workers and self.adapt:
            raise ValueError("give either 'workers' or 'adapt', and not both")
        return self

    def resolve(self) -> Any:
        """Import and return the cluster class, or raise InputError if it is not one."""
        try:
            cluster_class = pkgutil.resolve_name(self.cluster_class)
        except (ImportError, AttributeError, ValueError) as error:
            raise InputError(
                f"cluster_class: {self.cluster_class} cannot be imported ({error}). Install its "
                "package, and write it in full, as in dask_jobqueue.SLURMCluster."
            ) from None
        if not (isinstance(cluster_class, type) and hasattr(cluster_class, "scale")):
            raise InputError(
                f"cluster_class: {self.cluster_class} is not a Dask cluster class. "
                "Name one such as dask_jobqueue.SLURMCluster."
            )
        return cluster_class


class _DecimalLoader(yaml.SafeLoader):
    """A YAML loader that reads only plain decimal numbers as integers.

    YAML 1.1 would otherwise read the walltime 12:00:00 as 43200.
    """

    def whole_number(self, node: yaml.ScalarNode) -> int | str:
        return int(node.value) if re.fullmatch(r"[-+]?(0|[1-9][\d_]*)", node.value) else node.value


_DecimalLoader.add_constructor("tag:yaml.org,2002:int", _DecimalLoader.whole_number)


def read_cluster_file(path: Path) -> ClusterFile:
    """Read a cluster file, and check that its class can be imported.

    Raises:
        InputError: The file cannot be read, a key is invalid, or the class is unusable.
    """
    cluster_file, text = read_config(ClusterFile, path)
    cluster_file.resolve()
    # `read_config` leaves untyped values as text, but the class needs numbers and booleans.
    options = yaml.load(text, _DecimalLoader).get("options", {})
    return cluster_file.model_copy(update={"options": options})
