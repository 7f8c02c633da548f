"""One module a stage of dvc.yaml, each with `run(params)`, or `run(params, model)`."""
