"""Seeded sweeps over hard instances, run through the batch machinery and plotted."""
