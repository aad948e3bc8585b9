"""A downstream model: the design check of a pile, from the largest load in each member.

python examples/pile/morison.py STORE    for one store
python examples/pile/morison.py          for each ensemble named "pile" that is published
"""

import sys

import waveflows  # before Prefect, so that its analytics stay off
import wavestore

# isort: split
from prefect import flow
from prefect.artifacts import create_table_artifact


@flow(log_prints=True)
def pile_loads(url: str, case: int = 0, capacity: float = 500.0) -> list[dict]:
    """Compare the fractiles of the largest base shear with a capacity in kN."""
    extremes = wavestore.extremes(url, field="shear", of="magnitude")
    rows = [
        {
            "quantile": fractile["probability"],
            "kN": fractile["value"],
            "low": fractile["lower"],
            "high": fractile["upper"],
            # With too few members there is no upper limit, and so no assurance.
            "holds": fractile["upper"] is not None and fractile["upper"] < capacity,
        }
        for fractile in extremes["results"][case]["quantiles"]
    ]
    create_table_artifact(rows, "pile-loads", "The largest load in a record, with 95% limits")
    print(extremes)
    return rows


if __name__ == "__main__":
    if sys.argv[1:]:
        pile_loads(sys.argv[1])
    else:
        pile_loads.serve("on-pile", triggers=[waveflows.on_published("pile")])
