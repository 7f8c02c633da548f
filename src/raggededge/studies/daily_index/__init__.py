"""Aruoba, Diebold and Scotti: what daily and weekly data add to an index of business conditions."""

from raggededge.studies.daily_index import history, real_time, simulation

PARTS = {"history": history.run, "simulation": simulation.run, "real-time": real_time.run}
