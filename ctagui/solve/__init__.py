"""The methods that adjust a problem, and the processes they run in."""
