"""A short panel for a nowcast's mean that is needed many times over."""

from dataclasses import replace

from raggededge.data.panel import Panel
from raggededge.models import horizons
from raggededge.models.factor.fit import Fit
from raggededge.models.factor.gaussian import Gaussian
from raggededge.models.fitted import Fitted

MEMORY_MONTHS = 60


def recent_part(fit: Fitted, panel: Panel) -> Panel:
    """A factor model's mean forgets the distant past, in which it would seek outliers each time."""
    inner = fit.underlying(panel)[0]
    if not isinstance(inner, Fit) or not isinstance(inner.estimate.components[0], Gaussian):
        return panel
    ends = min(horizons.open_months(panel, name)[0] for name in panel.series)
    cut = max(ends - MEMORY_MONTHS - panel.first_month, 0)
    return replace(panel, matrix=panel.matrix[:, cut:], first_month=panel.first_month + cut)
