"""From the codes and numbers of a verdict to its sentences, tables and JSON."""
