"""One module a stage of dvc.yaml.

Each has `run(params)`, `run(params, model)`, or `run(target)` for a further target's params.
A stage that builds no model asks for `PlainParams`, which is quicker to import than `Params`.
"""
