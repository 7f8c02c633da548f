"""Providers, file readers and dataset folders: bytes in, observations out."""
