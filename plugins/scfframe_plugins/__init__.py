"""The built-in models. They use only scfframe's public API, like anyone else's."""
