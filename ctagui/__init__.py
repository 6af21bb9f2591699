"""Protect statistical tables by controlled tabular adjustment."""
