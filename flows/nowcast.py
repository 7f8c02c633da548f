"""The pipeline as a Prefect flow."""
