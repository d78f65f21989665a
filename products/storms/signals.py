from django.dispatch import Signal

# Sent with `volumes`, oldest first, whose cells, tracks or verdicts have changed. They are all of one radar, and the
# transaction that changed them is still open and holds that radar's lock.
volumes_linked = Signal()

# Sent after that with `followed`, which says what storms changed. The same transaction holds the map locks under them.
storms_followed = Signal()
