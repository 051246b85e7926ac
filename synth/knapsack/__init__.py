"""A star's listed candidates, weighed site by site in place of a mixed-integer model."""
