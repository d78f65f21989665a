"""The forecaster's map."""
