"""The parts of `bench.faults`: the traffic, the faults, and the checks afterwards."""
