"""The machinery that prices, keeps and makes moves. docs/architecture.md follows one iteration through it."""
