"""Capital standards, and the risk measures on which they rest."""
