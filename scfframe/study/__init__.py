"""Study files, where names become objects."""
