"""Components, parameters, curves and measurements, each with its origin."""
