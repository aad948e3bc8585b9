"""Whether a process of a Dask cluster has the Python and the packages that the tasks need."""

import platform
from contextlib import suppress
from importlib import import_module, metadata

from packaging.requirements import Requirement
from packaging.version import Version

# Their objects travel between the processes as pickles, so both ends need the same series.
_MATCHED = ("distributed", "prefect")
# Tasks import these, some only after the store has been begun.
_IMPORTED = ("finufft", "numba", "numpy", "obstore", "prefect_dask", "scipy", "xxhash", "zarr")


def python_fault(found: object) -> str | None:
    """Return what is wrong with a process that answered `found` for its version of Python."""
    wanted = platform.python_version_tuple()[:2]
    if not isinstance(found, str) or tuple(found.split(".")[:2]) == wanted:
        return None
    return (
        f"runs Python {found}, and the flow {platform.python_version()}, so tasks cannot travel "
        f"between them. Use Python {'.'.join(wanted)} there too."
    )


def requirements() -> list[str]:
    """Return what a worker must have installed to run the tasks of this process."""
    series = {name: Version(metadata.version(name)) for name in _MATCHED}
    wanted = [f"{name}=={version.major}.{version.minor}.*" for name, version in series.items()]
    with suppress(metadata.PackageNotFoundError):  # run from a checkout
        for text in metadata.requires("wavetasks") or ():
            if Requirement(text).name.replace("-", "_") in _IMPORTED and not package_fault([text]):
                wanted.append(text)
    return wanted


def package_fault(wanted: list[str]) -> str | None:
    """Return which of some requirements this process does not meet, if any."""
    for requirement in map(Requirement, wanted):
        with suppress(metadata.PackageNotFoundError):  # `import_fault` tells whether it is there
            found = metadata.version(requirement.name)
            if not requirement.specifier.contains(found, prereleases=True):
                return f"has {requirement.name} {found}. Install {requirement} there."
    return None


def import_fault() -> str | None:
    """Return which module of the tasks this process cannot import, if any."""
    for name in (*_IMPORTED, "waveflows.tasks"):
        try:
            import_module(name)
        except Exception as error:  # a package built for another NumPy may raise anything
            return f"cannot import {name} ({error}). Install the same packages there as here."
    return None
