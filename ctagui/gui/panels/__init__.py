"""The panels beside and below the grid."""
