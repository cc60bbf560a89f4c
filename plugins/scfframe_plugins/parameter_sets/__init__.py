"""Binary parameters that ship with scfframe."""
