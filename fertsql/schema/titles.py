"""The usual covariates of a DHS file, in words. They keep their own names as columns."""

DHS_TITLES = {
    "v013": "age group",
    "v024": "region",
    "v025": "residence",
    "v106": "education",
    "v130": "religion",
    "v131": "ethnicity",
    "v190": "wealth",
    "v501": "marital status",
}
