"""Read surveys from files, DataFrames, folders and warehouses into the standard tables."""
