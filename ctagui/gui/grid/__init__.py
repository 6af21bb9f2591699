"""The table on screen. It is painted from arrays, so its size does not slow it down."""
