"""Poncela and Ruiz: how the factors' uncertainty depends on the number of series.

The paper has figures only. `published` holds the numbers that its text reads off them.
"""

from raggededge.studies.factor_uncertainty import estimated, illustration, known

PARTS = {"known": known.run, "estimated": estimated.run, "illustration": illustration.run}
