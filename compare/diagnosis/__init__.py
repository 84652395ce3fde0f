"""From a failure to its causes, by what the errors show and by fits of possible mistakes."""
