"""Phase-equilibrium solvers."""
