"""What someone needs to set a case up in another solver."""
