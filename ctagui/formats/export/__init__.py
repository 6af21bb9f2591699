"""What is written from a run: publications, and the confidential files that explain them."""
