from django.dispatch import Signal

# Sent with `version` for each issue, update and cancellation, of any mode, while its transaction is open.
published = Signal()
