"""The factor model, its estimators, nowcasts and news; the daily model; benchmarks."""
