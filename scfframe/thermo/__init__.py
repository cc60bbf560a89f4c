"""Models bound to components and compiled: the fluid, the solid and their defaults."""
