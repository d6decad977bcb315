"""The families of cross-section curve. Each has sigma_sat and onset as its first two parameters."""

from sercat.models.statistics.bendel import Bendel
from sercat.models.statistics.tabulated import Tabulated
from sercat.models.statistics.weibull import Weibull

CrossSection = Weibull | Bendel
AnyCrossSection = CrossSection | Tabulated
