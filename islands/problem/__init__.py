"""What is minimised: ids, costs, neighbours, constraints and objectives."""
