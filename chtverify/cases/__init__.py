"""Case files and sweep files, and the cases that they state."""
