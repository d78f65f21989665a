"""What every app builds on: the page frame, API conventions, storage, locks and task helpers."""
