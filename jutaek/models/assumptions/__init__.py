"""What a projection assumes: mortality, terminations, the economy, demand, and fitted models."""
