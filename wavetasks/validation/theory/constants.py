"""Constants that the expectations of several estimators share."""

N_BANDS = 8  # Welch bins are pooled into this many bands
ENERGETIC = 1e-3  # only bins above this share of the highest are pooled
LEAKAGE_FLOOR = 1e-6  # of the variance: the far leakage that `Welch.gains` leaves out

# Tapered segments use a record unevenly. That raises the variance of an estimate by 10% at most,
# and the largest term in it by 35%.
TAPER_VARIANCE, TAPER_SCALE = 1.1, 1.35

# A few pairs of waves may make up a bin of a second-order spectrum, which then varies more than
# that of a Gaussian process. These margins on the tail bound are chosen, not derived.
BOUND_VARIANCE, BOUND_SCALE = 3, 10

# A second-order statistic goes as the fourth power of the waves, so it follows the energy of its
# member. Its relative variance is taken as this many times that of the energy; chosen likewise.
ENERGY_SENSITIVITY = 10
TYPICAL_NEG_LOG_ALPHA = 20  # where heavy tails are matched to the form of Bernstein's bound

# Second-order theory is a mean over draws of directions. In shallow water a few nearly parallel
# pairs dominate it, so it takes about this many pairs in all to find the mean and its error.
_PAIRS_TO_AVERAGE, _MOST_DRAWS = 3 * 10**7, 4096
DRAW_STANDARD_ERRORS = 4  # are allowed for that mean

SECOND_ORDER_ERROR = 0.02  # relative: from the grid of triads, and from terms of fourth order
QUANTILE_ERROR = 2e-3  # in a coherence, from drawing directions out of a table


def direction_draws(n_interacting: int, members: int, fewest: int) -> int:
    """Return how many sets of directions to average over. More than `members` would be wasted."""
    return min(members, max(fewest, min(_MOST_DRAWS, _PAIRS_TO_AVERAGE // n_interacting**2)))
