"""The pages of the reference that are written from the code. Each says a thing only once."""
