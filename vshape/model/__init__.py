"""The shop as it is given, and when each job of a plan starts and ends."""
