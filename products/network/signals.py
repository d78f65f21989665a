from django.dispatch import Signal

# Sent when boundaries or places have been stored, while that transaction is open.
names_loaded = Signal()
