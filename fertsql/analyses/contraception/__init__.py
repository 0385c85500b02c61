"""The use of contraception."""
