"""Backtests, scores, pooling and factor uncertainty."""
