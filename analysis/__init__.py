"""Plain functions of a scenario: simulation, thresholds, equilibria, sweeps and fits."""
