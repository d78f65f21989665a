"""What only `hailsite analyze` needs: many files in, a table or a picture out."""
