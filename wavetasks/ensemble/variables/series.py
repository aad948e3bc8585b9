"""The one variable of a joint process."""

from typing import Self

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.ensemble.variables.model import Description, Variable
from wavetasks.numerics.geometry import Sites
from wavetasks.spectra.case import Case
from wavetasks.spectra.cross_spectrum import CrossSpectrum


class JointSeries(Variable):
    """All channels of a joint process. Its method makes it directly, with no waves."""

    @classmethod
    def of(cls, joint: CrossSpectrum) -> Self:
        units = joint.units[0] if len(set(joint.units)) == 1 else ""
        description = Description("joint process, in the units that channel_units gives", units)
        return cls("series", description, submerged=False)

    def stds(self, case: Case, sites: Sites) -> Floats:
        return np.sqrt(case.variances(sites))
