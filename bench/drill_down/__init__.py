"""The drill-down against PostGraphile 4 and 5. Run it with scripts/bench."""
