"""What contraception averts in a population, and what a change of use would do."""
