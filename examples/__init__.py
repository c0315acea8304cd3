"""Programs that use Tenantry from outside. None imports its code."""
