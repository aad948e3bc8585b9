"""A flow that runs for each ensemble named "buoy" that is published."""

from prefect import flow

import waveflows
import wavestore


@flow(log_prints=True)
def highest_crest(url: str) -> None:
    print(f"{url}: {float(wavestore.open(url).elevation.max()):.2f} m")


if __name__ == "__main__":
    highest_crest.serve("on-buoy", triggers=[waveflows.on_published("buoy")])
