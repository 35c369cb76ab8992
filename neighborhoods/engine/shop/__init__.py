"""Moves under any model: every built-in one exchanges two blocks of jobs, of which one may be empty."""
