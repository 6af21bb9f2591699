"""Tables as a statistician sees them: dimensions, cells, rules and edits."""
