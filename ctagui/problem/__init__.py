"""Cells and equations as arrays, and the audit that decides what is safe."""
