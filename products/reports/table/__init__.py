"""Tables of hail reports, as offices keep them."""
