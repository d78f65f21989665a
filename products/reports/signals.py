from django.dispatch import Signal

# Each receiver returns words that the form's map must show, such as its approval number, or "".
credits_wanted = Signal()
