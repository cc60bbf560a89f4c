"""The modelling section of a manuscript, as a document."""
