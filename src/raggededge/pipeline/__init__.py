"""The DVC pipeline: typed params, and stages that read, call one function and write."""
