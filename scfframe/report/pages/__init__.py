"""What each job has to say, apart from how it is shown."""
