"""What every request passes through: limits, fair scheduling, errors, metrics and health."""
