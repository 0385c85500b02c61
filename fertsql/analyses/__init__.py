"""The analyses, one to a file. Each is a plain function of a dataset."""
