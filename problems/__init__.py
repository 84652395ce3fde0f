"""What is asked: frozen problem statements and the record of a solution. Nothing here solves."""
